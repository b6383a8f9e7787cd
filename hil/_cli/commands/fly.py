"""`hil fly`."""

import inspect
from typing import Any

import typer

from groundsim._cli.commands.fly import fly as fly_here
from hil._boards.board import Board
from hil._cli.options import takes_board

_SET_BY_THE_BOARD = ("connect", "connect_timeout", "keys", "telemetry")


def _fly(board: Board, **options: Any) -> None:
    """Fly a scenario with the simulator here and the flight app on a board, which is deployed to if it is blank."""
    from groundsim._cli.actions.fly import Remote, fly_with
    from hil._cli.board_flight import BoardFlight

    flight = BoardFlight(board)
    done = fly_with(Remote(flight.start, program="hil", after=flight.collect), **options)
    flight.conclude()
    raise typer.Exit(0 if done else 1)


_shared = [each for each in inspect.signature(fly_here).parameters.values() if each.name not in _SET_BY_THE_BOARD]
fly = takes_board(_fly, _shared)
fly.__name__ = "fly"
