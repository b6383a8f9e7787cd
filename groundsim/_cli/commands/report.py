"""`groundsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import exit_statuses


def report(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="The folder of a flight, plan, trade, campaign or soak.")],
    against: Annotated[
        Path | None, typer.Option(metavar="RUN", help="The folder of a second flight, to lay over the first.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here. Default: RUN/report.html.")] = None,
) -> None:
    """Write report.html: one offline page with a run's verdict, margins and plots."""
    from groundsim._report.writing import write_report

    with exit_statuses():
        typer.echo(f"Report: {typer.format_filename(write_report(run, against=against, out=out))}")
