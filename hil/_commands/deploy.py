"""`hil deploy`."""

from hil._boards.board import Board
from hil._boards.options import takes_board


@takes_board
def deploy(board: Board) -> None:
    """Install the flight app on a board, compile it and test it. A failure leaves the last good release in place."""
    board.deploy()
    print(f"Ready. Fly with: hil fly --board {board.name}")
