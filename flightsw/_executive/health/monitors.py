"""What changes the mode at the start of a tick. Faults come by way of `alarms`, which gives them persistence."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flightsw._executive.health.alarms import Fault
from flightsw._executive.health.budget import shortfall
from flightsw._executive.memory import Memory, Progress
from flightsw._executive.modes import TRANSITIONS, Mode, Trigger
from flightsw._executive.planning.fallback import fallback_bar
from flightsw._executive.planning.requests import covers, reason_to_ask
from flightsw._executive.situation import Situation
from flightsw._orbit.constants import DAY_S, EARTH_KM
from flightsw._orbit.elements import perigee_km
from flightsw._orbit.model import State
from flightsw._planner.contract import DECLARE_WITHIN

_REENTRY_KM = 100.0
_PLAN_DOUBT = 1.01  # a flight may need this much less than its reference


@dataclass(frozen=True)
class Monitor:
    name: str
    cause: Callable[[Situation, Memory], str]  # empty while all is well
    trigger: Trigger


def reentry(state: State) -> str:
    """Why the orbit is lost; empty if it is not."""
    if perigee_km(state.orbit) - EARTH_KM >= _REENTRY_KM:
        return ""
    return f"the perigee has fallen below {_REENTRY_KM:.0f} km"


def _perigee_is_too_low(now: Situation, _: Memory) -> str:
    return reentry(now.state)


def _planner_gives_up(_: Situation, memory: Memory) -> str:
    return memory.planning.failure if memory.planning.hopeless else ""


def _propellant_is_exhausted(now: Situation, memory: Memory) -> str:
    shortest_s = 1.0 if memory.actuators.firing else max(1.0, now.limits.shortest_burn_s)
    empty = now.propellant_kg < shortest_s * now.model.thrust_kn / now.model.exhaust_km_s
    return "the propellant is exhausted" if empty and not (now.is_in_the_box or now.awaits_fix) else ""


def _propellant_is_short(now: Situation, _: Memory) -> str:
    return shortfall(now.model, now.state, now.setup) if now.reviews and not now.in_doubt else ""


def _first_plan_is_unaffordable(now: Situation, memory: Memory) -> str:
    """Judged only at the start, on the ground's own figures: later, one poor plan must not end a mission."""
    plan = memory.planning.plan
    if now.state.t_s > 0.0 or plan is None or plan.propellant_kg <= _PLAN_DOUBT * now.propellant_kg:
        return ""
    return (
        f"the planned transfer needs {plan.propellant_kg:.1f} kg of propellant, and {now.propellant_kg:.1f} kg is "
        'aboard; a later guidance.flight_days with the objective "propellant" may need less'
    )


def _thruster_stays_dead(now: Situation, memory: Memory) -> str:
    days = memory.standing.parameters.dead_thruster_days
    proven = memory.mode is Mode.PROBING and now.estimate.fix_s - memory.entered_s >= days * DAY_S
    return f"the thruster has been dead for {days:g} days" if proven and Fault.THRUSTER_DEAD in memory.alarms else ""


def _wheels_are_too_few(now: Situation, memory: Memory) -> str:
    if not (memory.failed_wheels and now.setup.platform):
        return ""
    from flightsw._attitude.agility import authority  # a flight with no body loads none of that package

    if authority(now.setup.platform, [number - 1 for number in memory.failed_wheels]) > 0.0:
        return ""
    return f"wheel {memory.failed_wheels[-1]} has failed with no spare, so the thrust cannot be pointed and has stopped"


def _transfer_has_stalled(now: Situation, memory: Memory) -> str:
    days = memory.standing.parameters.stall_days
    if now.state.t_s - memory.progress.improved_s <= days * DAY_S:
        return ""
    if now.awaits_fix:
        return f"for {days:g} days navigation has been too uncertain to confirm arrival"
    causes = memory.alarms.get(Fault.NAVIGATION_LOST), memory.planning.failure
    return ": ".join(filter(None, (f"no progress towards the target for {days:g} days", *causes)))


def _burns_are_due(_: Situation, memory: Memory) -> str:
    return "there are chemical burns to make" if memory.propulsion.agenda else ""


def _plan_is_lost(now: Situation, memory: Memory) -> str:
    planning = memory.planning
    if planning.failure and planning.complaint:
        return f"{planning.complaint}, and there is no new plan"
    return "" if covers(planning.plan, now.until_s) else "the plan has run out"


def _arrival_is_uncertain(now: Situation, _: Memory) -> str:
    uncertain = (now.is_in_the_box or now.is_confirmed) and now.awaits_fix
    return "the orbit may be in the box, but only a fix can tell" if uncertain else ""


def _law_is_needed(now: Situation, memory: Memory) -> str:
    if now.awaits_fix or _fallback_is_barred(now, memory) or Fault.NAVIGATION_LOST in memory.alarms:
        return ""
    if now.is_in_the_box:
        return "the estimate is at the edge of the box"
    if not now.replans:
        return f"the law is {now.setup.guidance.law}"
    asking = memory.planning.asked_s is not None or reason_to_ask(now, memory)
    return "" if asking else "there is no plan"


def _fallback_is_barred(now: Situation, _: Memory) -> str:
    return fallback_bar(now) if now.replans and not now.is_in_the_box else ""


def _fix_has_come(now: Situation, memory: Memory) -> str:
    return "a new fix has come, so guidance is tried again" if now.reviews and not memory.grounded else ""


def _raised(fault: Fault) -> Callable[[Situation, Memory], str]:
    return lambda _, memory: memory.alarms.get(fault, "")


def _cleared(fault: Fault, cause: str) -> Callable[[Situation, Memory], str]:
    return lambda _, memory: "" if fault in memory.alarms else cause


MONITORS = (
    # What ends the mission.
    Monitor("perigee", _perigee_is_too_low, Trigger.ORBIT_LOST),
    Monitor("wheels", _wheels_are_too_few, Trigger.MISSION_LOST),
    Monitor("planner's verdict", _planner_gives_up, Trigger.MISSION_LOST),
    Monitor("propellant left", _propellant_is_exhausted, Trigger.MISSION_LOST),
    Monitor("propellant needed", _propellant_is_short, Trigger.MISSION_LOST),
    Monitor("propellant planned", _first_plan_is_unaffordable, Trigger.MISSION_LOST),
    Monitor("thruster", _thruster_stays_dead, Trigger.MISSION_LOST),
    Monitor("progress", _transfer_has_stalled, Trigger.MISSION_LOST),
    # Recoveries come before holds and faults, so that none gets past one that still stands.
    Monitor("guidance retry", _fix_has_come, Trigger.RETRY),
    Monitor("resume", lambda _, memory: "" if memory.standing.inhibited else "thrust is resumed", Trigger.RESUME),
    Monitor("thruster back", _cleared(Fault.THRUSTER_DEAD, "the thruster works again"), Trigger.THRUSTER_BACK),
    Monitor("perigee raised", _cleared(Fault.PERIGEE_FALLING, "the perigee is at its floor"), Trigger.PERIGEE_RAISED),
    Monitor("restart cap", lambda _, memory: memory.grounded, Trigger.GROUNDED),
    Monitor("inhibit", lambda _, memory: memory.standing.inhibited, Trigger.INHIBIT),
    Monitor("thruster dead", _raised(Fault.THRUSTER_DEAD), Trigger.THRUSTER_DEAD),
    Monitor("perigee falling", _raised(Fault.PERIGEE_FALLING), Trigger.PERIGEE_FALLING),
    Monitor("navigation", _raised(Fault.NAVIGATION_LOST), Trigger.NAVIGATION_LOST),
    # Which guidance flies.
    Monitor("burns", _burns_are_due, Trigger.BURNS_DUE),
    Monitor("plan", _plan_is_lost, Trigger.PLAN_LOST),
    Monitor("arrival sigma", _arrival_is_uncertain, Trigger.ARRIVAL_UNCERTAIN),
    Monitor("guidance needed", _law_is_needed, Trigger.LAW_TAKES_OVER),
    Monitor("fallback", _fallback_is_barred, Trigger.FALLBACK_BARRED),
)


def tripped(now: Situation, memory: Memory) -> Iterator[tuple[Trigger, str]]:
    """Each trigger and its cause. A monitor runs only in the modes where its trigger has a transition."""
    for monitor in MONITORS:
        armed = memory.outcome is None and (memory.mode, monitor.trigger) in TRANSITIONS
        if armed and (cause := monitor.cause(now, memory)):
            yield monitor.trigger, cause


def note_progress(now: Situation, memory: Memory) -> None:
    """Progress is any element coming closer than ever. A plan is trusted to be making it, until one fails to arrive.

    None is expected while thrust is held off by order or the thruster is dead.
    """
    plan = memory.planning.plan
    trusted = memory.mode is Mode.PLANNED and plan is not None and not (plan.arrives and memory.planning.missed_arrival)
    if trusted or memory.grounded or memory.mode in (Mode.INHIBITED, Mode.PROBING, Mode.ARRIVED):
        memory.progress = Progress(improved_s=now.state.t_s)
        return
    progress = memory.progress
    if progress.closest and memory.mode is Mode.COAST and now.awaits_fix:  # the estimate only drifts
        return
    for name, miss in (now.misses | {"worst": now.worst_miss}).items():
        closest = progress.closest.get(name, math.inf)
        if closest > DECLARE_WITHIN and miss < 0.995 * closest:
            progress.closest[name], progress.improved_s = miss, now.state.t_s
