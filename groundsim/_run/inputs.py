"""inputs/: copies of the files that a run needs to be flown again, each in a folder named after its content."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def content_name(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def input_path(content: bytes, name: str) -> Path:
    """Relative to the run's folder."""
    return Path("inputs", content_name(content), name)


def keep_input(folder: Path, content: bytes, name: str, write: Callable[[str, bytes], None]) -> Path:
    """`write` takes a path within the folder, and notes any loss. Returns the copy's absolute path."""
    kept = input_path(content, name)
    with suppress(OSError):  # the write then fails too, and says why
        (folder / kept.parent).mkdir(parents=True, exist_ok=True)
    write(str(kept), content)
    return folder.absolute() / kept
