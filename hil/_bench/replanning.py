"""Keep a paced mission re-planning, and note its times."""

import math
import time

from groundsim._errors import LinkFailure
from groundsim._mission.mission import Mission
from groundsim._realtime.mission import PacedMission
from groundsim._realtime.timing import Exchange, Planned
from hil._bench.deadlines import PERIOD_S, Step

_LONGEST_REPLAN_S = 600.0


class Replanning:
    """A paced mission, watched from the end of its start-up. A re-plan is ordered whenever the last is done."""

    def __init__(self, mission: PacedMission) -> None:
        self.mission = mission
        self.steps: list[Step] = []
        self.plans: list[Planned] = []
        self._missed_a_tick = False
        self._ordered_s: float | None = None
        mission.step()
        check(mission)
        self.start_t_s = mission.t_s
        mission.timekeeper.observers.append(self._observe)

    def step(self) -> None:
        if self._ordered_s is None:
            self._ordered_s = time.monotonic()
            self.mission.send({"kind": "replan"})
        self.mission.step()
        check(self.mission)

    def spans_s(self) -> list[tuple[float, float]]:
        unfinished = [] if self._ordered_s is None else [(self._ordered_s, math.inf)]
        return [(plan.asked_s, plan.taken_s) for plan in self.plans] + unfinished

    def lapse(self) -> str:
        timing = self.mission.timekeeper.timing()
        overdue = self._ordered_s is not None and time.monotonic() - self._ordered_s > _LONGEST_REPLAN_S
        if overdue or timing.late_replans or timing.dropped_replans:
            return "a re-plan was late"
        return "a command was late" if self._missed_a_tick else ""

    def _observe(self, sample: Exchange | Planned) -> None:
        if isinstance(sample, Planned):
            self.plans.append(sample)
            self._ordered_s = None
        elif sample.kind == "step":
            # The mission allows more time to a step that the simulator sent late. The bench does not.
            in_time = sample.answered_s is not None and sample.answered_s <= sample.due_s + PERIOD_S
            self.steps.append(Step(sample.due_s, sample.sent_s, sample.answered_s if in_time else None))
        else:
            self._missed_a_tick |= sample.missed


def check(mission: Mission) -> None:
    if mission.summary and mission.summary.outcome == "failed":
        raise LinkFailure(f"the bench's flight failed: {mission.summary.reason.rstrip('.')}.")


def stop(mission: Mission) -> None:
    check(mission)
    if mission.summary is None:
        mission.stop()
