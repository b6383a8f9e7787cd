"""What a mission asks of the place where it is written down."""

from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Event, Replan
from groundsim._errors import BadInput
from groundsim._run.summary import Summary
from groundsim._scenario.schema import Scenario


class Log(Protocol):
    """Where a flight is written down, such as a run folder."""

    def add_rows(self, rows: NDArray[np.float64]) -> None: ...
    def add_event(self, event: Event) -> None: ...
    def add_replan(self, replan: Replan) -> None: ...
    def keep(self, content: bytes, name: str) -> Path: ...
    def finish(self, summary: Summary, flown: Scenario) -> None: ...


class NoLog:
    """Writes nothing. The mission itself holds the summary."""

    def add_rows(self, rows: NDArray[np.float64]) -> None: ...

    def add_event(self, event: Event) -> None: ...

    def add_replan(self, replan: Replan) -> None: ...

    def keep(self, content: bytes, name: str) -> Path:
        raise BadInput("a flight that writes no files takes no uplink from a console.")

    def finish(self, summary: Summary, flown: Scenario) -> None: ...
