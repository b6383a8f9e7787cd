"""`groundsim replay`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import exit_statuses


def replay(run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]) -> None:
    """Feed a run's recording to the flight code, and show the first output that differs."""
    from groundsim._cli.actions.replay import replay_run

    with exit_statuses():
        raise typer.Exit(0 if replay_run(run) else 1)
