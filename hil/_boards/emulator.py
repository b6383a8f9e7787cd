"""Set up an aarch64 Python under qemu-user, from this machine's apt sources, with no root and nothing installed."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

from groundsim._errors import BadInput, LinkFailure
from hil._folders import cache_folder, filled_once

CPU = "cortex-a72"
SOURCES_VARIABLE = "UPSPIRAL_APT_SOURCES"

_GUEST_PACKAGES = ("python3", "libstdc++6")
_QEMU_PACKAGE = "qemu-user-static"
_HOOKS = ("APT::Update::Pre-Invoke", "APT::Update::Post-Invoke", "APT::Update::Post-Invoke-Success")

# With -0, Python takes this script for its own executable, so that its children are emulated too, with no binfmt.
_PYTHON = """#!/bin/sh
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE LD_PRELOAD LD_LIBRARY_PATH NPY_DISABLE_CPU_FEATURES
export PYTHONHOME={root}/usr NUMBA_CPU_NAME={cpu} NUMBA_CPU_FEATURES=
exec {qemu} -cpu {cpu} -L {root} -0 "$0" {root}/usr/bin/python3 "$@"
"""


def emulated_python(say: Callable[[str], None]) -> Path:
    """A script that runs as Python does."""
    folder = cache_folder("emulator-1")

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
    work, root = folder / "apt", folder / "root"
    host = _run("dpkg", "--print-architecture").strip()
    apt = _private_apt(work)
    # A source that has no arm64 packages fails this step, and need not fail the next.
    update = [*apt, "-oAPT::Architectures::=arm64", f"-oAPT::Architectures::={host}", "update"]
    complaint = subprocess.run(update, capture_output=True, text=True).stderr
    for architecture, packages, tree in ((host, [_QEMU_PACKAGE], work / "host"), ("arm64", _GUEST_PACKAGES, root)):
        archives = work / f"for-{tree.name}"
        (archives / "partial").mkdir(parents=True)
        options = [f"-oAPT::Architecture={architecture}", f"-oDir::Cache::Archives={archives}"]
        try:
            _run(*apt, *options, "install", "--download-only", "--no-install-recommends", "--yes", *packages)
        except LinkFailure as failure:
            raise LinkFailure(
                f"{failure}\n{complaint.strip()[-600:]}\nThe emulator needs apt sources that can be reached and that "
                f"carry {host} and arm64. {SOURCES_VARIABLE} names a sources file to use in place of this machine's."
            ) from None
        for package in sorted(archives.glob("*.deb")):
            _run("dpkg-deb", "--extract", str(package), str(tree))
    min((work / "host/usr/bin").glob("qemu-aarch64*")).resolve().rename(folder / "qemu")
    if not (root / "lib").exists():
        (root / "lib").symlink_to("usr/lib")
    shutil.rmtree(work)


def _private_apt(work: Path) -> list[str]:
    """An apt that has its own lists, believes that nothing is installed, and runs none of the system's hooks."""
    (work / "lists/partial").mkdir(parents=True)
    (work / "status").touch()
    (work / "apt.conf").write_text("".join(f"#clear {name};\n" for name in (*_HOOKS, "APT::Architectures")))
    settings: dict[str, object] = {
        "Dir::State": work,
        "Dir::State::Lists": work / "lists",
        "Dir::State::status": work / "status",
        "Dir::Cache": work,
        "Dir::Log": work,
        "Debug::NoLocking": "true",
        "Acquire::Languages": "none",
    }
    if sources := os.environ.get(SOURCES_VARIABLE):
        if not Path(sources).is_file():
            raise BadInput(f"{SOURCES_VARIABLE} names {sources}, which is not a file.")
        settings |= {"Dir::Etc::SourceList": Path(sources).resolve(), "Dir::Etc::SourceParts": "-"}
    return ["apt-get", "-qq", "-c", str(work / "apt.conf"), *(f"-o{key}={value}" for key, value in settings.items())]


def _run(*command: str) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if result.returncode:
        raise LinkFailure(f"cannot set up the emulator: {command[0]} said: {result.stderr.strip()[-600:]}")
    return result.stdout
