"""What the executive would go on to do if no tick came, found by flying a copy of its memory."""

import math
from collections.abc import Iterator

from flightsw._executive.executive import Executive, joined
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._executive.paced.reserve import copy_memory, with_safe_end
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import to_profile
from flightsw.messages import Reserve

_SHORTEST_S = 1.0


class Forecast:
    """`twin` is an executive with a memory of its own. It takes no plan, and asks for none."""

    def __init__(self, twin: Executive) -> None:
        self._twin = twin
        twin.pilot.plan_is_done = False

    def reserve(self, memory: Memory, length_s: float) -> Reserve | None:
        """It ends sooner where a fix or a chemical burn would be needed, or the flight would be over."""
        twin, start_s = self._copy_of(memory), memory.clock.reached_s
        shortest_burn_s, stretches = twin.setup.limits.shortest_burn_s, []
        for stretch in self._stretches(start_s, start_s + max(length_s, shortest_burn_s)):
            stretches.append(stretch)
            if twin.wants_fix():
                break
        if not stretches or not len((flown := joined(stretches)).firing):
            return None
        if twin.memory.mode is not Mode.COAST:  # as ever, arrival may cut a burn short
            flown = with_safe_end(flown, twin.memory.actuators, shortest_burn_s)
        return Reserve(profile=to_profile(flown._replace(t_s=flown.t_s - start_s)), engine=memory.propulsion.engine)

    def memory_at(self, memory: Memory, t_s: float) -> Memory:
        """While a plan is awaited. It is `memory` itself if the flight would not last so long."""
        twin = self._copy_of(memory)
        twin.memory.planning.asked_s = math.inf
        for _ in self._stretches(memory.clock.reached_s, t_s):
            twin.navigator.choose_engine(twin.pilot.journal)
        return memory if twin.memory.outcome else twin.memory

    def _copy_of(self, memory: Memory) -> Executive:
        copy_memory(memory, self._twin.memory)
        self._twin.navigator.rate()
        return self._twin

    def _stretches(self, start_s: float, end_s: float) -> Iterator[Schedule]:
        """One ends with the plan, which is otherwise given up for the whole of a stretch that it does not cover."""
        twin, memory = self._twin, self._twin.memory
        while memory.outcome is None and end_s - start_s >= _SHORTEST_S:
            until_s, plan = min(end_s, start_s + DAY_S), memory.planning.plan
            if memory.mode is Mode.PLANNED and plan and not plan.arrives:
                last_s = float(plan.schedule.t_s[-1])
                until_s = min(until_s, last_s) if last_s >= start_s + _SHORTEST_S else until_s
            journal = twin.new_journal()
            twin.take_orders(start_s)
            stretch, _ = twin.fly(start_s, until_s)
            yield stretch
            if journal.impulse_km_s:
                return
            start_s = float(stretch.t_s[-1])
