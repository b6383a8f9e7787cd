"""What a mission asks of whoever commands the spacecraft."""

from typing import Protocol, runtime_checkable

from flightsw.messages import Actuate, Command, Outcome, Sense, Setup, Tick


class Pilot(Protocol):
    """Whoever commands the spacecraft, such as a flight app over the link.

    `open` raises BadInput to refuse the flight. All but `close` may raise LinkFailure or Interrupted.
    """

    def open(self, setup: Setup) -> None: ...
    def command(self, tick: Tick) -> Command: ...
    def check(self) -> None: ...
    def close(self, outcome: Outcome, reason: str) -> None: ...


@runtime_checkable
class AttitudePilot(Protocol):
    """A pilot that runs the attitude controller too. None asks for the course."""

    def actuation(self, sense: Sense) -> Actuate | None: ...
