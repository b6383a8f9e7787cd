"""Gather, on this machine, the wheels that the flight app needs on the board. This is a deploy's only download."""

import hashlib
import subprocess
import sys
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from groundsim._errors import BadInput, LinkFailure
from hil._boards.facts import Facts, numbers
from hil._folders import cache_folder, filled_once

LIBRARIES = {
    "msgspec": "0.19",
    "numba": "0.62",
    "numpy": "2.0",
    "osqp": "1.0",
    "pyerfa": "2.0",
    "pyzmq": "26",
    "scipy": "1.14",
    "sgp4": "2.23",
}
"""What flightsw imports, and the oldest version of each."""

_UNUSED = ("cloudpickle", "joblib", "setuptools")  # osqp names them for its code generator and its PyTorch layer


def gathered(facts: Facts, source: Path | None, say: Callable[[str], None]) -> list[Path]:
    """The versions that this machine has, where the board's Python can have them; otherwise the newest that it can."""
    if source:
        source = source.resolve()
    same = [f"{name}=={version(name).partition('+')[0]}" for name in LIBRARIES]
    offered = source and sorted((str(path), path.stat().st_mtime_ns) for path in source.glob("*.whl") if path.exists())
    target = f"{facts.machine}-python{'.'.join(map(str, numbers(facts.python)))}-glibc{facts.glibc}"
    folder = cache_folder("wheels", f"{target}-{hashlib.sha256(repr((same, offered)).encode()).hexdigest()[:8]}")

    def fill(partial: Path) -> None:
        say(f"Gathering wheels {f'from {source}' if source else 'with pip'} into {folder}")
        if _download(facts, source, same, partial):
            if complaint := _download(facts, source, [f"{name}>={n}" for name, n in LIBRARIES.items()], partial):
                if source:
                    raise BadInput(f"{source} lacks wheels for {target}. pip said: {complaint}")
                raise LinkFailure(
                    f"cannot gather wheels for {target}. With no internet, give --wheels DIR. {complaint}"
                )
            say("The board gets other versions of some libraries than this machine has.")

    wheels = sorted(filled_once(folder, fill).glob("*.whl"))
    return [wheel for wheel in wheels if wheel.name.partition("-")[0].lower() not in _UNUSED]


def _download(facts: Facts, source: Path | None, requirements: list[str], folder: Path) -> str:
    """Returns pip's complaint, if it has one."""
    if find_spec("pip") is None:
        raise BadInput(f"wheels are gathered with pip, which this Python lacks. Run: {sys.executable} -m ensurepip")
    newest = numbers(facts.glibc or "2.17")[1]
    platforms = [f"manylinux_2_{minor}" for minor in range(newest, 16, -1)] + ["manylinux2014", "linux"]
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-input"]
    command += ["--only-binary=:all:", "--implementation=cp", f"--python-version={facts.python}", f"--dest={folder}"]
    command += [f"--platform={platform}_{facts.machine}" for platform in platforms]
    command += ["--no-index", f"--find-links={source.as_uri()}"] if source else ["--retries=2"]
    result = subprocess.run([*command, *requirements], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return (result.stderr.strip().rpartition("\n")[2] or "pip failed") if result.returncode else ""
