"""The flight app as a mission's pilot, with no process and no link between them."""

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from flightsw.messages import Command, Outcome, Setup, Tick
from groundsim._errors import BadInput


class InProcessPilot:
    def open(self, setup: Setup) -> None:
        try:
            self._app = FlightApp(setup, InlinePlanner())
        except ValueError as refusal:
            raise BadInput(str(refusal)) from None

    def command(self, tick: Tick) -> Command:
        return self._app.step(tick)

    def check(self) -> None:
        """There is no link to lose."""

    def close(self, outcome: Outcome, reason: str) -> None:
        """There is no process to end."""
