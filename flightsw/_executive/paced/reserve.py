"""What a paced flight keeps for late commands: a reserve to fly on, and a way back from one that was not flown."""

import copy
import math
from dataclasses import fields

import numpy as np

from flightsw._executive.memory import Actuators, Memory, Outset
from flightsw._executive.modes import Mode
from flightsw._executive.navigator import Navigator
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.shaper import actuators_after
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import checked, switched
from flightsw.messages import Flown


def copy_memory(source: Memory, into: Memory) -> None:
    """Nothing that is then done to the one shows in the other. The large parts are never edited, so they are shared."""
    planning = source.planning
    shared = (planning.plan, planning.uplink, source.standing.ledger, source.estimate, source.doubt, source.outset)
    twin = copy.deepcopy(source, {id(each): each for each in shared})
    for each in fields(Memory):
        setattr(into, each.name, getattr(twin, each.name))


def with_safe_end(reserve: Schedule, end: Actuators, shortest_burn_s: float) -> Schedule:
    """The engine stops where the reserve runs out, so no burn may start too shortly before that."""
    start_s, end_s = float(reserve.t_s[0]), float(reserve.t_s[-1])
    if end.firing and max(start_s, end_s - shortest_burn_s) <= end.switched_s:
        return switched(reserve, end.switched_s, end_s, False)
    return reserve


def outset_of(memory: Memory, t_s: float) -> Outset:
    return Outset(t_s, memory.estimate, memory.doubt, memory.actuators, copy.deepcopy(memory.propulsion))


def schedule_of(flown: Flown, memory: Memory) -> Schedule:
    """In true time. Raises ValueError if it cannot have been flown."""
    if (outset := memory.outset) is None:
        raise ValueError("the tick says what was flown, which only a paced flight's later ticks may")
    profile = flown.profile
    times = np.array(profile.t_s) + (outset.t_s - profile.t_s[0])
    schedule = Schedule(times, np.array(profile.axis), np.array(profile.firing), profile.frame == "orbit")
    return checked(schedule, outset.t_s, schedule.orbit_frame)


def take_back(flown: Schedule, lapsed_s: float, navigator: Navigator, journal: Journal) -> None:
    """Undo what the last command was to do to the spacecraft, and do what was flown. Its orders and plans stand."""
    memory, outset = journal.memory, journal.memory.outset
    assert outset is not None
    memory.estimate, memory.doubt, memory.propulsion = outset.estimate, outset.doubt, outset.propulsion
    memory.actuators = actuators_after(outset.actuators, flown)
    navigator.rate()
    if memory.estimate:
        navigator.adopt(*navigator.flown(memory.estimate, flown))
    if lapsed_s > 0.0:
        memory.planning.complaint, memory.reviewed_s = "the plan has been interrupted", -math.inf
    if memory.outcome == "arrived" or (memory.mode is Mode.ARRIVED and flown.firing.any()):
        memory.outcome, memory.reason, memory.mode, memory.entered_s = None, "", Mode.COAST, float(flown.t_s[-1])
        journal.report(memory.entered_s, "warning", "arrived -> coast", "the command that declared arrival came late")
