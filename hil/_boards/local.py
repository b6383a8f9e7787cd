"""This machine as a board. It flies the code that is running, so there is nothing to install."""

import sys
from pathlib import Path

import flightsw
from hil._boards.board import Board, Settings
from hil._boards.session import ARGUMENTS
from hil._folders import cache_folder

_IN_PLACE = "in place"


class LocalBoard(Board):
    def __init__(self, settings: Settings | None = None) -> None:
        super().__init__("local", settings)

    def _agent_command(self) -> list[str]:
        return [sys.executable, *ARGUMENTS]

    def _default_home(self) -> str:
        return str(cache_folder("local"))

    def deploy(self, *, compile_there: bool = False) -> str:
        from hil._deploy.deployment import self_test

        with self.session() as session:
            self.check(session)
            self_test(self, session, self.python())
        return _IN_PLACE

    def ensure_deployed(self) -> str:
        return _IN_PLACE

    def python(self, release: str | None = None) -> list[str]:
        return ["env", f"PYTHONPATH={Path(flightsw.__file__).parent.parent}", sys.executable, "-P"]
