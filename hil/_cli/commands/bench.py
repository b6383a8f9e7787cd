"""`hil bench`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import Out, Overwrite, check_positive
from groundsim._errors import BadInput
from groundsim._run.claim import claimed_folder
from hil._boards.board import Board
from hil._cli.options import takes_board

_MOST_MINUTES = 240.0  # every step's times are kept


@takes_board
def bench(
    board: Board,
    minutes: Annotated[float, typer.Option(metavar="N", help="How long to fly attitude control at 10 Hz.")] = 10.0,
    budgets: Annotated[Path | None, typer.Option(metavar="FILE", help="Judge by your own budgets.")] = None,
    trial_seconds: Annotated[float, typer.Option(metavar="N", help="How long a speed must be held.")] = 10.0,
    speed_search: Annotated[bool, typer.Option(help="Search for the highest speed that the board holds.")] = True,
    out: Out = None,
    overwrite: Overwrite = False,
) -> None:
    """Measure whether a board holds its deadlines, and judge it against budgets."""
    check_positive({"--minutes": minutes, "--trial-seconds": trial_seconds})
    if minutes > _MOST_MINUTES:
        raise BadInput(f"--minutes must be at most {_MOST_MINUTES:g}, not {minutes:g}.")
    from hil._bench.budgets import load_budgets

    limits = load_budgets(budgets)
    board.check()
    with claimed_folder(out, "bench", overwrite=overwrite, recording=False) as folder:
        from hil._bench.bench import run_bench

        failure = run_bench(board, limits, folder, 60.0 * minutes, trial_seconds if speed_search else None)
    emulated = ", in emulation" if board.emulated else ""
    if failure:
        print(f"hil: {board.name} failed{emulated}: {failure}.", file=sys.stderr)
        raise typer.Exit(1)
    print(f"Passed{emulated}: inside every budget.")
