"""`groundsim export`."""

import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import exit_statuses


class _Kind(StrEnum):
    OEM = "oem"
    AEM = "aem"
    OPM = "opm"


class _Frame(StrEnum):
    GCRF = "GCRF"
    ICRF = "ICRF"
    EME2000 = "EME2000"


def export(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    to: Annotated[_Kind, typer.Option(case_sensitive=False, help="The trajectory, the attitude or the final state.")],
    frame: Annotated[_Frame, typer.Option(case_sensitive=False, help="The inertial frame.")] = _Frame.GCRF,
    name: Annotated[str, typer.Option(metavar="TEXT", help="The spacecraft's name.")] = "UNKNOWN",
    designator: Annotated[
        str, typer.Option("--id", metavar="TEXT", help="Its international designator, such as 2018-049A.")
    ] = "UNKNOWN",
    aem_version: Annotated[int, typer.Option(min=1, max=2, metavar="N", help="1 for older readers, or 2.")] = 2,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an export that differs.")] = False,
) -> None:
    """Write a run as a CCSDS message into its folder: trajectory.oem, attitude.aem or final.opm."""
    from groundsim._formats.export.heading import Choices
    from groundsim._formats.export.writing import export_run

    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # unwinding removes the draft
    choices = Choices(name=name, designator=designator, frame=frame.value, aem_version=aem_version)
    with exit_statuses():
        print(export_run(run, to.value, choices, overwrite=overwrite))
