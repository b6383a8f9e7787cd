"""Plans in a paced flight, where nothing waits for the planner. All times are the flight's.

A plan is asked for far enough ahead, from the state that is expected then, and takes over at that moment. One that
misses it is judged from where the spacecraft has got to.
"""

from flightsw._executive.clock import SAME_MOMENT_S
from flightsw._executive.health.alarms import Fault
from flightsw._executive.memory import Memory, Planning
from flightsw._executive.modes import Mode
from flightsw._executive.planning.fallback import fallback_bar
from flightsw._executive.situation import Situation
from flightsw._orbit.constants import DAY_S
from flightsw._planner.contract import Plan
from flightsw._planner.watch import reason_to_replan

_FIRST_GUESS_S = 1.0  # of real time, for a re-plan
_MARGIN, _FORGETTING = 1.5, 0.7
_LONGEST_FIRST_LEAD_S, _LONGEST_LEAD_S = DAY_S, 10.0 * DAY_S


def lead_s(memory: Memory, speed: float) -> float:
    """How long before it takes over a plan is asked for."""
    if memory.lead_s is None:
        return min(_FIRST_GUESS_S * speed, _LONGEST_FIRST_LEAD_S)
    return memory.lead_s


def note_ready(memory: Memory, t_s: float, speed: float) -> None:
    """Learn from the first tick that finds the plan done."""
    if (posted_s := memory.planning.posted_s) is not None:
        longest_s = max(_MARGIN * (t_s - posted_s), _FORGETTING * lead_s(memory, speed))
        memory.lead_s, memory.planning.posted_s = min(longest_s, _LONGEST_LEAD_S), None


def is_overdue(planning: Planning, t_s: float) -> bool:
    return planning.asked_s is not None and t_s > planning.asked_s + SAME_MOMENT_S


def ends_within(memory: Memory, until_s: float) -> bool:
    """The plan in force will have arrived, or missed, before a new one could take over."""
    plan = memory.planning.plan
    return memory.mode is Mode.PLANNED and plan is not None and plan.arrives and plan.schedule.t_s[-1] <= until_s


def flaw_of(plan: Plan, now: Situation) -> str:
    """Why a plan that was made from a forecast does not fit the present estimate; empty if it does."""
    if plan.schedule.t_s[-1] <= now.state.t_s:
        return "it has run out already"
    return reason_to_replan(plan, now.model, now.state, now.setup.target, now.limits, now.setup.operations)


def law_stands_in(now: Situation, memory: Memory) -> bool:
    """For a plan that is overdue, or far off, where there would be nothing else to fly."""
    asked_s = memory.planning.asked_s
    if (
        asked_s is None
        or Fault.NAVIGATION_LOST in memory.alarms
        or now.is_in_the_box
        or now.awaits_fix
        or fallback_bar(now)
    ):
        return False
    return memory.mode is Mode.STANDBY or is_overdue(memory.planning, now.state.t_s)
