"""The flight code in this process, meeting the same inputs and the same mishaps as it did in flight."""

from collections.abc import Callable, Mapping

from msgspec.structs import replace

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import HUNG, InlinePlanner, Result
from flightsw._link.session import CHECKPOINT_EVENT
from flightsw._link.wire import decode, encode
from flightsw._planner.contract import Answer
from flightsw.laws import Law
from flightsw.messages import Actuate, Command, Sense, Setup, Tick
from groundsim._replay.difference import Difference, first_difference

_PROCESS_MISHAPS = (HUNG, "the planner's process")


class _Planner(InlinePlanner):
    """Solves each request again, unless the planner's process hung or died on it in flight."""

    mishap = ""
    done = False

    def ready(self) -> bool:
        return self.done

    def collect(self) -> Result:
        return Result(Answer(None, 0, self.mishap), 0.0) if self.mishap else super().collect()


class Player:
    def __init__(self, setup: Setup, laws: Mapping[str, Law]) -> None:
        """Raises ValueError if the flight code refuses the set-up."""
        self._setup, self._laws, self._planner = setup, laws, _Planner()
        self._app = FlightApp(setup, self._planner, laws)
        self._attitude: Callable[[Sense], Actuate] | None = None
        self._next_step = 0

    def compare_step(self, sense: Sense, recorded: Actuate) -> Difference | None:
        """After a gap in the steps, it was a new controller that answered."""
        if (platform := self._setup.platform) is None:
            return Difference("type", "actuate", "reject: the set-up has no platform")
        restarted, self._next_step = sense.step != self._next_step, sense.step + 1
        if self._attitude is None or restarted:
            from flightsw._attitude.service import AttitudeService  # a flight with no body loads none of that package

            self._attitude = AttitudeService(self._setup, platform).answer
        try:
            return first_difference(recorded, self._attitude(sense))
        except ValueError as refusal:
            return Difference("type", "actuate", f"reject: {refusal}")

    def compare(self, tick: Tick, recorded: Command) -> Difference | None:
        causes = (event.cause for event in recorded.events if event.name == "no plan")
        self._planner.mishap = next((cause for cause in causes if cause.startswith(_PROCESS_MISHAPS)), "")
        self._planner.done = bool(recorded.planned and recorded.planned.done)
        if recorded.restarts:
            self._app = FlightApp.restore(self._setup, self._planner, self._app.snapshot(), self._laws)
        for restart in recorded.restarts:
            self._app.restarted(restart.cause, restart.safe)
        try:
            replayed = replace(self._app.step(tick), restarts=recorded.restarts)
        except ValueError as refusal:
            return Difference("type", "command", f"reject: {refusal}")
        events = [event for event in recorded.events if not event.name.startswith(CHECKPOINT_EVENT)]
        return first_difference(replace(recorded, events=events), decode(encode(replayed)))
