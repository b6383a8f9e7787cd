"""What a paced flight adds to each tick. It reads no clock: it only asks whether the planner has finished."""

from collections.abc import Mapping

from flightsw._executive.executive import Executive
from flightsw._executive.memory import Memory
from flightsw._executive.paced import lateness
from flightsw._executive.paced.forecast import Forecast
from flightsw._executive.paced.reserve import outset_of
from flightsw._executive.planning.worker import Planner
from flightsw._executive.situation import Situation
from flightsw._navigation.filter import Estimate
from flightsw.laws import Law
from flightsw.messages import Planned


class Paced:
    def __init__(self, executive: Executive, speed: float, planner: Planner, laws: Mapping[str, Law]) -> None:
        self.forecast = Forecast(Executive(executive.setup, Memory(), planner, laws))
        self._executive, self._speed, self._planner = executive, speed, planner

    def begin(self, t_s: float) -> None:
        """Before the tick is flown. The first is the start-up, which waits for its plan."""
        executive, memory = self._executive, self._executive.memory
        memory.outset = outset_of(memory, t_s)
        if memory.clock.sequence is None:
            if memory.estimate:
                executive.pilot.rehearse(executive.pilot.situation(executive.in_force, memory.estimate, t_s + 60.0))
            return
        executive.pilot.plan_is_done = memory.planning.asked_s is not None and self._planner.ready()
        if executive.pilot.plan_is_done:
            lateness.note_ready(memory, t_s, self._speed)

    def plan_ahead(self, last: Situation, end: Estimate, t_s: float) -> None:
        """After the tick that began at `t_s`."""
        memory = self._executive.memory
        takeover_s = max(end.state.t_s, t_s + lateness.lead_s(memory, self._speed))
        if memory.planning.asked_s is not None or lateness.ends_within(memory, takeover_s):
            return
        if self._executive.pilot.wants_plan(last, end, takeover_s - end.state.t_s):
            memory.planning.posted_s = t_s
            self.ask(takeover_s)

    def ask(self, takeover_s: float) -> None:
        then = self.forecast.memory_at(self._executive.memory, takeover_s)
        if then.estimate:
            self._executive.pilot.ask(self._executive.in_force, then.estimate, then)

    def planned(self) -> Planned | None:
        journal, done = self._executive.pilot.journal, self._executive.pilot.plan_is_done
        if done is None or not (done or journal.asked):
            return None
        return Planned(done=done, late=journal.plan_is_late, dropped=journal.plan_is_dropped, asked=journal.asked)
