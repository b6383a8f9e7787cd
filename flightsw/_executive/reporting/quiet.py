"""How long the app has nothing to decide, so that one exchange can carry many hours of flight."""

import math

from flightsw._executive.health.alarms import Fault
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._orbit.constants import DAY_S

_HARMLESS = frozenset((Fault.THRUSTER_WEAK, Fault.PROPELLANT_LOW))  # once raised, they only inform


def quiet_s(memory: Memory) -> float:
    """From the end of the last profile, if no fix and no order comes."""
    unsettled = any(name not in _HARMLESS or name not in memory.alarms for name in memory.trips)
    if memory.estimate is None or memory.doubt or unsettled:
        return 0.0
    queue = memory.standing.ledger.queue
    order_s = queue[0].at_s or 0.0 if queue else math.inf
    return min(max(min(order_s, _guidance_due_s(memory)) - memory.estimate.state.t_s, 0.0), DAY_S)


def _guidance_due_s(memory: Memory) -> float:
    planning, plan = memory.planning, memory.planning.plan
    if memory.mode is Mode.ARRIVED:
        return math.inf
    if memory.mode is not Mode.PLANNED or plan is None or planning.asked_s is not None or planning.complaint:
        return -math.inf
    # A tick must be left in which to ask for its successor, and one in which that is made.
    return min(plan.renew_s, float(plan.schedule.t_s[-1]) - 2.0 * memory.longest_tick_s)
