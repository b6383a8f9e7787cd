"""Set up an aarch64 Python under qemu-user, from this machine's apt sources, with no root and nothing installed."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from groundsim._errors import BadInput, LinkFailure
from hil._folders import cache_folder, filled_once

CPU = "cortex-a72"
SOURCES_VARIABLE = "UPSPIRAL_APT_SOURCES"

_GUEST_PACKAGES = ("python3", "libstdc++6")
_DEBIAN_KEYS = "/usr/share/keyrings/debian-archive-keyring.gpg"
_HOOKS = ("APT::Update::Pre-Invoke", "APT::Update::Post-Invoke", "APT::Update::Post-Invoke-Success")

# With -0, Python takes this script for its own executable, so that its children are emulated too, with no binfmt.
# qemu would keep up to 128 MB of translated code in each process, most of it from imports, which run once.
_PYTHON = """#!/bin/sh
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE LD_PRELOAD LD_LIBRARY_PATH NPY_DISABLE_CPU_FEATURES
export PYTHONHOME={root}/usr NUMBA_CPU_NAME={cpu} NUMBA_CPU_FEATURES= QEMU_TB_SIZE=32
exec {qemu} -cpu {cpu} -L {root} -0 "$0" {root}/usr/bin/python3 "$@"
"""


def emulated_python(say: Callable[[str], None]) -> Path:
    """A script that runs as Python does."""
    folder = cache_folder("emulator-2")

    def fill(partial: Path) -> None:
        say(f"Setting up the emulator in {folder}. This downloads qemu and an arm64 Python with apt, once.")
        _unpack_packages(partial)
        paths = {name: shlex.quote(str(folder / name)) for name in ("root", "qemu")}
        (partial / "python").write_text(_PYTHON.format(cpu=CPU, **paths))
        (partial / "python").chmod(0o755)

    return filled_once(folder, fill) / "python"


def _unpack_packages(folder: Path) -> None:
    if not (shutil.which("apt-get") and shutil.which("dpkg-deb")):
        raise BadInput("--board emulated is set up with apt, so it needs Debian or a relative. Try --board local.")
    sources = os.environ.get(SOURCES_VARIABLE)
    if sources and not Path(sources).is_file():
        raise BadInput(f"{SOURCES_VARIABLE} names {sources}, which is not a file.")
    work, root, host = folder / "apt", folder / "root", _run("dpkg", "--print-architecture").strip()
    apt = _Apt(work / "own", Path(sources) if sources else None, {host, "arm64"})
    apt.unpack("arm64", _GUEST_PACKAGES, root)
    if not _unpack_later_qemu(apt, work, host):
        apt.unpack(host, ["qemu-user-static"], work / "host")
    min((work / "host/usr/bin").glob("qemu-aarch64*")).resolve().rename(folder / "qemu")
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    shutil.rmtree(work)


def _unpack_later_qemu(apt: "_Apt", work: Path, host: str) -> bool:
    """Debian 12's qemu cannot be given a smaller translation cache. Debian 13's, from the same mirror, is static."""
    for mirror in apt.mirrors("Origin: Debian", "Codename: bookworm")[:1]:
        sources = work / "later.list"
        sources.write_text(f"deb [signed-by={_DEBIAN_KEYS}] {mirror} trixie main\n")
        with suppress(LinkFailure):
            _Apt(work / "later", sources, {host}).unpack(host, ["qemu-user"], work / "host")
            return True
    return False


class _Apt:
    """An apt that has its own lists, believes that nothing is installed, and runs none of the system's hooks."""

    def __init__(self, work: Path, sources: Path | None, architectures: set[str]) -> None:
        (work / "lists/partial").mkdir(parents=True)
        (work / "status").touch()
        (work / "apt.conf").write_text("".join(f"#clear {name};\n" for name in (*_HOOKS, "APT::Architectures")))
        settings = [f"Dir::State={work}", f"Dir::State::Lists={work}/lists", f"Dir::State::status={work}/status"]
        settings += [f"Dir::Cache={work}", f"Dir::Log={work}", "Debug::NoLocking=true", "Acquire::Languages=none"]
        settings += [f"Dir::Etc::SourceList={sources.resolve()}", "Dir::Etc::SourceParts=-"] if sources else []
        self._work = work
        self._command = ["apt-get", "-qq", "-c", str(work / "apt.conf"), *(f"-o{each}" for each in settings)]
        # A source that lacks an architecture fails this step, and need not fail the next.
        update = [*self._command, *(f"-oAPT::Architectures::={each}" for each in architectures), "update"]
        self._complaint = subprocess.run(update, capture_output=True, text=True).stderr.strip()[-600:]

    def mirrors(self, *fields: str) -> list[str]:
        return _run(*self._command, "indextargets", "--format=$(REPO_URI)", *fields).split()

    def unpack(self, architecture: str, packages: Sequence[str], tree: Path) -> None:
        """With all that they depend on."""
        archives = self._work / f"for-{tree.name}"
        (archives / "partial").mkdir(parents=True)
        options = [f"-oAPT::Architecture={architecture}", f"-oDir::Cache::Archives={archives}"]
        try:
            _run(*self._command, *options, "install", "--download-only", "--no-install-recommends", "--yes", *packages)
        except LinkFailure as failure:
            raise LinkFailure(
                f"{failure}\n{self._complaint}\nThe emulator needs apt sources that can be reached and that carry "
                f"{architecture}. {SOURCES_VARIABLE} names a sources file to use in place of this machine's."
            ) from None
        for package in sorted(archives.glob("*.deb")):
            _run("dpkg-deb", "--extract", str(package), str(tree))


def _run(*command: str) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if result.returncode:
        raise LinkFailure(f"cannot set up the emulator: {command[0]} said: {result.stderr.strip()[-600:]}")
    return result.stdout
