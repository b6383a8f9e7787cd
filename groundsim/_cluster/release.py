"""Tell whether two machines, or two sittings, run the same code."""

import hashlib
from functools import cache
from pathlib import Path

import flightsw
import groundsim


@cache
def source_digest() -> str:
    digest = hashlib.sha256()
    for package in (flightsw, groundsim):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
