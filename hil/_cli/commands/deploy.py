"""`hil deploy`."""

from typing import Annotated

import typer

from hil._boards.board import Board
from hil._cli.options import takes_board


@takes_board
def deploy(
    board: Board,
    compile_there: Annotated[
        bool, typer.Option("--compile-there", help="Have the emulated board compile, as a real one does. It is slow.")
    ] = False,
) -> None:
    """Install the flight app on a board, compile it and test it. A failure leaves the last good release in place."""
    board.deploy(compile_there=compile_there)
    print(f"Ready. Fly with `hil fly SCENARIO --board {board.name}` and the same board options.")
