"""Folders in the user's cache that are costly to fill."""

import fcntl
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from groundsim._errors import LinkFailure


def cache_folder(*names: str) -> Path:
    """Under $UPSPIRAL_BOARDS, or else beside the kernels."""
    if chosen := os.environ.get("UPSPIRAL_BOARDS"):
        return Path(chosen).resolve().joinpath(*names)
    from flightsw._kernels import cache_root  # imports numba

    return cache_root().resolve().joinpath("hil", *names)


def filled_once(folder: Path, fill: Callable[[Path], None]) -> Path:
    """The folder appears whole or not at all, whoever else is filling it and however `fill` ends."""
    partial = folder.with_name(f"{folder.name}.partial")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with folder.with_name(f"{folder.name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.is_dir():
                shutil.rmtree(partial, ignore_errors=True)
                partial.mkdir(mode=0o700)
                try:
                    fill(partial)
                    partial.rename(folder)
                finally:
                    shutil.rmtree(partial, ignore_errors=True)
    except OSError as error:
        raise LinkFailure(f"cannot fill {folder}: {error.strerror}. UPSPIRAL_BOARDS names another folder.") from None
    return folder
