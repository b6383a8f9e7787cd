"""Keep releases in the board's home folder.

current -> releases/NAME     changed in one step, and only to a release that has passed its self-test
releases/NAME/               flightsw, the rehearsal, and `python`, which runs them
libraries/ID/                unpacked wheels, shared by releases
kernels/ID/                  what has been compiled with those libraries
"""

import fcntl
import io
import json
import os
import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

from hil._onboard.protocol import Failure, Refusal, note

_MARKER, _FORMAT = "upspiral-home", "1\n"
_MANIFEST = "manifest.json"


def current(home: Path) -> str | None:
    return (home / "current").resolve().name if (home / "current" / "python").is_file() else None


def lock(home: str) -> None:
    """Hold the home until the agent ends. A deploy deletes in it, so it must be ours or empty."""
    folder = Path(home)
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()) and not (folder / _MARKER).exists():
        raise Refusal(f"{home} holds files that no deploy put there. Choose a new or empty --home")
    descriptor = os.open(folder / _MARKER, os.O_RDWR | os.O_CREAT, 0o644)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        note("Waiting for another deploy to this board to end.")
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    if os.pread(descriptor, 100, 0) not in (b"", _FORMAT.encode()):
        raise Refusal(f"{home} was laid out by a later version. Choose another --home")
    os.pwrite(descriptor, _FORMAT.encode(), 0)


def is_whole(folder: str) -> bool:
    """Whether the libraries there have all their files, at the right sizes. If not, make ready to receive them."""
    with suppress(OSError, ValueError):
        sizes = json.loads(Path(folder, _MANIFEST).read_text())
        if all(Path(folder, name).stat().st_size == size for name, size in sizes.items()):
            return True
    shutil.rmtree(f"{folder}.partial", ignore_errors=True)
    return False


def add_wheel(folder: str, name: str, data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as wheel:
            wheel.extractall(f"{folder}.partial")
    except zipfile.BadZipFile as error:
        raise Failure(f"{name} is damaged: {error}") from None


def seal(folder: str) -> None:
    partial = Path(f"{folder}.partial")
    sizes = {str(path.relative_to(partial)): path.stat().st_size for path in partial.rglob("*") if path.is_file()}
    (partial / _MANIFEST).write_text(json.dumps(sizes))
    shutil.rmtree(folder, ignore_errors=True)
    partial.rename(folder)


def place(folder: str, files: dict[str, str]) -> None:
    """Write only what is missing or differs, so that placing a release again mends it and disturbs nothing."""
    for name, text in files.items():
        path, data = Path(folder, name), text.encode(errors="surrogateescape")
        if not (path.is_file() and path.read_bytes() == data):
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"{path.name}.partial")
            partial.write_bytes(data)
            partial.replace(path)
        if text.startswith("#!"):
            path.chmod(0o755)


def switch(home: str, name: str) -> None:
    if (last := current(Path(home))) != name:
        os.sync()  # a power cut must not leave the link pointing at files that never reached the card
        for link, target in (("previous", last), ("current", name)):
            if target:
                partial = Path(home, f"{link}.partial")
                partial.unlink(missing_ok=True)
                partial.symlink_to(f"releases/{target}")
                partial.replace(Path(home, link))


def prune(home: str) -> None:
    """Keep the current release, the one before it, any that is flying, and the libraries that those name."""
    folder = Path(home)
    linked = {(folder / link).resolve().name for link in ("current", "previous")}
    launchers = ""
    for release in folder.glob("releases/*"):
        if release.name in linked or is_in_use(release):
            with suppress(OSError):
                launchers += (release / "python").read_text(errors="replace")
        else:
            shutil.rmtree(release, ignore_errors=True)
    for shared in (*folder.glob("libraries/*"), *folder.glob("kernels/*")):
        if shared.name not in launchers:
            shutil.rmtree(shared, ignore_errors=True)


def is_in_use(folder: Path) -> bool:
    """Whoever uses a release, or a flight's folder, holds a shared lock on it."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)
    return False


CALLS = (lock, is_whole, add_wheel, seal, place, switch, prune)
