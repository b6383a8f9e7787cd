"""Choose a folder for a run, so that no earlier run is lost unasked and no two runs share one."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path

from groundsim._errors import BadInput
from groundsim._run.files import PARTIAL

# The first three go first, so that a half-cleared folder can pass neither for a finished run nor for one to resume.
_OWN_FILES = (
    "summary.json",
    "journal.jsonl",
    "soak.checkpoint",
    "scenario.toml",
    "trajectory.csv",
    "replans.csv",
    "events.csv",
    "contacts.csv",
    "approaches.csv",
    "plan.json",
    "manoeuvres.csv",
    "impulses.csv",
    "front.csv",
    "front.png",
    "refined.csv",
    "points/[0-9][0-9][0-9][0-9].toml",
    "refined/[0-9][0-9][0-9][0-9].toml",
    "report.html",
    "trajectory.oem",
    "attitude.aem",
    "final.opm",
    "runs.csv",
    "junit.xml",
    "board/board.json",
    "board/flightsw.log",
    "board/usage.csv",
    "transfers.csv",
    "samples.csv",
    "violations.csv",
    "earlier-events.csv",
    "costs.csv",
    "recording/[0-9][0-9][0-9][0-9][0-9].mcap",
)


@contextmanager
def claimed_folder(
    out: Path | None, name: str, *, overwrite: bool, recording: bool = True, resume_from: str | None = None
) -> Iterator[Path]:
    """`out`, or a fresh folder under runs/. It is locked against other runs.

    It holds no run's files, unless it has the file `resume_from` and is not to be overwritten.
    """
    with ExitStack() as stack:
        try:
            folder = out or _fresh_folder(Path("runs"), name)
            folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if overwrite or resume_from is None or not (folder / resume_from).is_file():
                _clear(folder, overwrite)
            if recording:
                (folder / "recording").mkdir(exist_ok=True)
        except BlockingIOError:
            raise BadInput(f"another run is writing to {folder}. Choose another --out.") from None
        except OSError as error:
            cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
            raise BadInput(f"cannot write a run to {out or 'runs'}: {cause}. Choose another --out.") from None
        yield folder


def _fresh_folder(parent: Path, name: str) -> Path:
    parent.mkdir(exist_ok=True)
    stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
    attempts = count(2)
    folder = parent / stem
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            folder = parent / f"{stem}-{next(attempts)}"
        else:
            return folder


def _clear(folder: Path, overwrite: bool) -> None:
    found = [path for pattern in _OWN_FILES for suffix in ("", PARTIAL) for path in folder.glob(pattern + suffix)]
    if found and not overwrite:
        raise BadInput(f"{found[0]} exists already. Choose another --out, or replace that run with --overwrite.")
    for path in found:
        path.unlink()
