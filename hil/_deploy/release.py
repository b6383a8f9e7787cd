"""What a release holds. It is named after its content, so the same code is always the same release."""

import hashlib
import shlex
from collections.abc import Iterable
from pathlib import Path

import flightsw
from hil._boards.facts import Facts

_LAUNCHER = """#!/bin/sh
# Python, with this release importable and nothing else. The lock keeps a deploy from removing a release in use.
release={release}
exec 9<"$release"
flock --shared 9 2>/dev/null
export PYTHONPATH="$release":{libraries} PYTHONNOUSERSITE=1 OPENBLAS_NUM_THREADS=1
{kernels}
export UPSPIRAL_CACHE
exec {python} -S -P "$@"
"""


def sources() -> dict[str, str]:
    """flightsw, as this machine runs it, by path within a release."""
    package = Path(flightsw.__file__).parent
    paths = [path for path in sorted(package.rglob("*")) if path.is_file() and "__pycache__" not in path.parts]
    return {
        str(path.relative_to(package.parent)): path.read_bytes().decode(errors="surrogateescape")
        for path in paths
        if not path.name.startswith(".")
    }


def code_name() -> str:
    """The start of the name of every release of this code."""
    return _digest(part for item in sources().items() for part in item)


def libraries_name(wheels: list[Path]) -> str:
    return _digest(f"{wheel.name} {wheel.stat().st_size}" for wheel in wheels)


def release_name(facts: Facts, libraries: str) -> str:
    return f"{code_name()}-{_digest((libraries, facts.interpreter, facts.python, facts.home, _LAUNCHER))[:4]}"


def launcher(facts: Facts, release: str, libraries: str, *, kernels_follow_environment: bool) -> str:
    kernels = f"UPSPIRAL_CACHE={shlex.quote(f'{facts.home}/kernels/{libraries}')}"
    return _LAUNCHER.format(
        release=shlex.quote(f"{facts.home}/releases/{release}"),
        libraries=shlex.quote(f"{facts.home}/libraries/{libraries}"),
        kernels=f'[ -n "$UPSPIRAL_CACHE" ] || {kernels}' if kernels_follow_environment else kernels,
        python=shlex.quote(facts.interpreter),
    )


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="surrogateescape")).hexdigest()[:10]
