"""The simulator's mission, with its faults and commands, flown against a flight app in this process."""

from collections.abc import Mapping

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner, Solver
from flightsw.laws import Law
from flightsw.messages import Command, Event, Outcome, Replan, Setup, Tick
from groundsim._mission.log import NoLog
from groundsim._mission.mission import Mission
from groundsim._scenario.loading import load_scenario


class Loop(NoLog):
    """Flies the default mission, with some overrides, to its end. It is the mission's pilot and its log."""

    def __init__(self, *overrides: str, solver: Solver | None = None, laws: Mapping[str, Law] | None = None) -> None:
        self.commands: list[Command] = []
        self.events: list[Event] = []
        self.replans: list[Replan] = []
        self._planner, self._laws = InlinePlanner(solver) if solver else InlinePlanner(), laws or {}
        mission = Mission(load_scenario("gto-geo", list(overrides)), self, self)
        while mission.summary is None:
            mission.step()
        self.summary = mission.summary

    @property
    def names(self) -> list[str]:
        return [event.name for event in self.events]

    def open(self, setup: Setup) -> None:
        self.app = FlightApp(setup, self._planner, self._laws)

    def command(self, tick: Tick) -> Command:
        self.commands.append(self.app.step(tick))
        return self.commands[-1]

    def add_event(self, event: Event) -> None:
        self.events.append(event)

    def add_replan(self, replan: Replan) -> None:
        self.replans.append(replan)

    def check(self) -> None:
        """There is no link to fail."""

    def close(self, outcome: Outcome, reason: str) -> None:
        """Nor one to close."""


def faults(*tables: str) -> str:
    """An override from the insides of inline tables."""
    return "faults=[" + ",".join(f"{{{table}}}" for table in tables) + "]"
