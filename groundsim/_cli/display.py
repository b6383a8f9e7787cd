"""What every long command says, and where."""

import sys
import threading
from collections.abc import Iterable
from pathlib import Path

from flightsw._link.lifeline import COMPILING
from groundsim._errors import BadInput


class Display:
    def __init__(self, program: str = "groundsim") -> None:
        self._program = program
        self._compiling_said = threading.Lock()

    def say(self, text: str) -> None:
        print(text, flush=True)

    def say_compiling(self) -> None:
        """Once, whichever process or thread is first to compile."""
        if self._compiling_said.acquire(blocking=False):
            self.say(COMPILING)

    def complain(self, text: str) -> None:
        print(f"{self._program}: {text}", file=sys.stderr)

    def say_lost(self, losses: Iterable[str]) -> None:
        for loss in losses:
            self.complain(f"could not write {loss}.")

    def add_report(self, folder: Path) -> bool:
        """Write a study's report, and say where it is or why there is none. True if it was written."""
        from groundsim._report.writing import write_report

        try:
            self.say(f"  Report      {write_report(folder)}")
        except BadInput as problem:
            self.complain(f"there is no report: {problem}")
            return False
        return True
