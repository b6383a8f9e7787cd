"""The faults that the app can see in its own estimate. Each raises an event, and another when it clears."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from flightsw._executive.health.budget import least_propellant_kg
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.situation import Situation
from flightsw._navigation.coordinates import PHASE
from flightsw._orbit.constants import DAY_S, EARTH_KM
from flightsw.messages import Severity

_HALF_THRUST = 0.5  # a thruster that may be dead is given the benefit of the doubt above this
_PLAN_MASS = 6  # column of a plan's states


class Fault(StrEnum):
    THRUSTER_DEAD = "thruster dead"
    THRUSTER_WEAK = "thruster weak"
    NAVIGATION_STALE = "navigation stale"
    NAVIGATION_LOST = "navigation lost"
    PERIGEE_FALLING = "perigee falling"
    PROPELLANT_LOW = "propellant low"


@dataclass(frozen=True)
class Alarm:
    fault: Fault
    cause: Callable[[Situation, Memory], str]  # empty while all is well
    severity: Severity
    persistence: int = 1  # ticks in a row before it is raised


def _thruster_is_dead(now: Situation, memory: Memory) -> str:
    scale, sigma = now.estimate.thrust_scale, now.estimate.thrust_scale_sigma
    dead = scale < _HALF_THRUST and scale - 2.0 * sigma < memory.standing.parameters.dead_thrust_scale
    return f"the thrust scale is {scale:.3f} ± {sigma:.3f}" if dead else ""


def _thruster_is_weak(now: Situation, memory: Memory) -> str:
    scale, sigma = now.estimate.thrust_scale, now.estimate.thrust_scale_sigma
    highest = scale if Fault.THRUSTER_WEAK in memory.alarms else scale + 3.0 * sigma
    weak = highest < memory.standing.parameters.weak_thrust_scale and Fault.THRUSTER_DEAD not in memory.alarms
    return f"the thrust scale is {scale:.3f} ± {sigma:.3f}" if weak else ""


def _navigation_is_stale(now: Situation, memory: Memory) -> str:
    age_s = now.state.t_s - now.estimate.fix_s
    stale = age_s > memory.standing.parameters.stale_fix_intervals * now.setup.accuracy.od_interval_s
    return f"there has been no good fix for {age_s / DAY_S:.1f} days" if stale else ""


def _navigation_is_lost(now: Situation, memory: Memory) -> str:
    """Age alone does no harm: thrust is wasted only when it is aimed for the wrong part of the orbit."""
    if Fault.NAVIGATION_STALE not in memory.alarms:
        return ""
    sigma_deg = math.degrees(math.sqrt(abs(now.estimate.covariance[PHASE, PHASE])))
    lost = sigma_deg > memory.standing.parameters.lost_phase_deg
    return f"the place in the orbit is known only to {sigma_deg:.1f} degrees" if lost else ""


def _perigee_is_falling(now: Situation, memory: Memory) -> str:
    """The floor gives way to a start, or a target, that is lower."""
    target, floor_km = now.setup.target, min(now.limits.perigee_floor_km, memory.highest_perigee_km)
    if target.a_km is not None:
        floor_km = min(floor_km, target.a_km * (1.0 - (target.e or 0.0)) - EARTH_KM)
    drop_km = 0.0 if Fault.PERIGEE_FALLING in memory.alarms else memory.standing.parameters.perigee_drop_km
    if now.perigee_altitude_km >= floor_km - drop_km:
        return ""
    return f"the perigee is at {now.perigee_altitude_km:.0f} km, under its floor of {floor_km:.0f} km"


def _propellant_is_low(now: Situation, memory: Memory) -> str:
    vehicle, margin = now.setup.vehicle, memory.standing.parameters.propellant_margin
    if now.propellant_kg < margin * (vehicle.mass_kg - vehicle.dry_mass_kg):
        return f"only {now.propellant_kg:.2f} kg is left"
    if not now.reviews:
        return memory.alarms.get(Fault.PROPELLANT_LOW, "")
    needed_kg = 0.0 if memory.mode is Mode.ARRIVED else least_propellant_kg(now.model, now.state, now.setup)
    if memory.mode is Mode.PLANNED and (plan := memory.planning.plan):
        needed_kg = max(needed_kg, plan.propellant_kg - float(plan.states[0, _PLAN_MASS]) + now.state.mass_kg)
    low = now.propellant_kg < needed_kg * (1.0 + margin)
    return f"{now.propellant_kg:.1f} kg is left, and the transfer needs {needed_kg:.1f} kg" if low else ""


ALARMS = (
    Alarm(Fault.THRUSTER_DEAD, _thruster_is_dead, "error"),
    Alarm(Fault.THRUSTER_WEAK, _thruster_is_weak, "warning", persistence=2),
    Alarm(Fault.NAVIGATION_STALE, _navigation_is_stale, "warning"),
    Alarm(Fault.NAVIGATION_LOST, _navigation_is_lost, "error", persistence=2),
    Alarm(Fault.PERIGEE_FALLING, _perigee_is_falling, "error", persistence=2),
    Alarm(Fault.PROPELLANT_LOW, _propellant_is_low, "warning"),
)


def update_alarms(now: Situation, memory: Memory, journal: Journal) -> None:
    memory.highest_perigee_km = max(memory.highest_perigee_km, now.perigee_altitude_km)
    for alarm in ALARMS:
        name, cause = alarm.fault.value, alarm.cause(now, memory)
        if not cause:
            memory.trips.pop(name, None)
            if memory.alarms.pop(name, None):
                journal.report(now.state.t_s, "info", f"{name} cleared", "its cause has gone")
        elif name not in memory.alarms:
            memory.trips[name] = memory.trips.get(name, 0) + 1
            if memory.trips[name] >= alarm.persistence:
                memory.alarms[name] = cause
                journal.report(now.state.t_s, alarm.severity, name, cause)
