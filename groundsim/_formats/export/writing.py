"""Put an export into its run's folder, whole or not at all."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from typing import BinaryIO

from groundsim._errors import BadInput
from groundsim._formats.export.attitude import ROLL_NOT_FLOWN, has_body, write_aem
from groundsim._formats.export.heading import CREATED, Choices, Heading
from groundsim._formats.export.orbit import write_oem, write_opm
from groundsim._formats.frames import from_run_frame
from groundsim._formats.text import quoted
from groundsim._formats.times import tai_of
from groundsim._run.files import PARTIAL
from groundsim._run.stored import StoredRun

_KINDS: dict[str, tuple[str, Callable[[BinaryIO, StoredRun, Heading], None]]] = {
    "oem": ("trajectory.oem", write_oem),
    "aem": ("attitude.aem", write_aem),
    "opm": ("final.opm", write_opm),
}
_LABEL = re.compile(r"[ -~]{1,80}")


def export_run(folder: Path, kind: str, choices: Choices, *, overwrite: bool) -> str:
    """Returns what to tell the user."""
    for option, text in (("--name", choices.name), ("--id", choices.designator)):
        if not _LABEL.fullmatch(text.strip()):
            raise BadInput(f"{option} must be 1 to 80 printable ASCII characters, as CCSDS asks, not {quoted(text)}.")
    run, (file_name, write) = StoredRun(folder), _KINDS[kind]
    epoch_tai, summary = tai_of(run.scenario.epoch), run.summary
    heading = Heading(
        **asdict(choices),
        to_frame=from_run_frame(choices.frame, epoch_tai),
        epoch_tai=epoch_tai,
        comment=f"A simulated flight, which {summary.outcome} after {summary.flight_days:.3f} days.",
    )
    path = folder / file_name
    changed = _publish(path, lambda file: write(file, run, heading), overwrite)
    said = f"Wrote {path}" if changed else f"{path} is up to date."
    return f"{said}\n{ROLL_NOT_FLOWN}" if kind == "aem" and not has_body(run) else said


def _publish(path: Path, write: Callable[[BinaryIO], None], overwrite: bool) -> bool:
    """False if the same message is there already."""
    draft = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL}")
    try:
        with draft.open("wb") as file:
            write(file)
        if path.is_file() and _same_but_for_date(path, draft):
            return False
        if os.path.lexists(path) and not overwrite:
            raise BadInput(f"{path} exists already, and differs. Move it, or replace it with --overwrite.")
        draft.replace(path)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


def _same_but_for_date(one: Path, other: Path) -> bool:
    with one.open("rb") as old, other.open("rb") as new:
        pairs = zip_longest(old, new, fillvalue=b"")
        return all(a == b or (a.startswith(CREATED.encode()) and b.startswith(CREATED.encode())) for a, b in pairs)
