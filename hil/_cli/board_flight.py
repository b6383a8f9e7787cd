"""What `hil fly` adds to a flight: the app on the board, and afterwards its logs and its use of the board."""

import sys
from contextlib import AbstractContextManager
from pathlib import Path

from groundsim._errors import LinkFailure
from groundsim._run.files import json_text
from hil._boards.app import BoardApp, write_log
from hil._boards.board import Board
from hil._boards.facts import Usage

_FORMAT = 1


class BoardFlight:
    def __init__(self, board: Board) -> None:
        self._board = board
        self._usage: Usage | None = None
        self._loss = ""

    def start(self, laws: list[str]) -> AbstractContextManager[BoardApp]:
        board = self._board
        release = board.ensure_deployed()
        board.settings.say(f"Starting the flight app on {board.name} (release {release}).")
        return board.flight_app(laws)

    def collect(self, app: BoardApp, run: Path) -> None:
        """A board that has gone does not change how the flight ended."""
        board = self._board
        self._usage = app.sample()
        record = {
            "format": _FORMAT,
            "board": board.name,
            "description": board.description,
            "emulated": board.emulated,
            "release": board.ensure_deployed(),
            "startup_s": app.startup_s,
            "usage": self._usage,
        }
        try:
            write_log(run, "board.json", json_text(record))
            app.fetch_logs(run)
        except LinkFailure as failure:
            self._loss = f"the board's logs were not fetched: {failure} They stay in {app.folder} there."

    def conclude(self) -> None:
        if (usage := self._usage) is None:
            return
        board, say = self._board, self._board.settings.say
        say(f"  Board       {board.description}")
        say(f"  Memory      {usage.peak_memory_mb:.0f} MB at most, for all flight processes together")
        say(f"  CPU         {usage.cpu_s:.1f} s{', emulated: no measure of a real board' if board.emulated else ''}")
        if usage.peak_temperature_c is not None:
            say(f"  Temperature {usage.peak_temperature_c:.0f} C at most")
        if usage.throttling is not None:
            say(f"  Throttling  {', '.join(usage.throttling) or 'none'}")
        if usage.memory_kills:
            print(f"hil: the memory cap ended {usage.memory_kills} flight processes.", file=sys.stderr)
        if self._loss:
            print(f"hil: {self._loss}", file=sys.stderr)
