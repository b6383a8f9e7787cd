"""One re-plan: find the reference, solve the coming cycle or the arrival, and verify the result."""

import math
from dataclasses import replace

import numpy as np
from msgspec import structs

from flightsw._orbit.constants import DAY_S, EARTH_KM
from flightsw._orbit.elements import mean_motion_rad_s
from flightsw._planner import memory
from flightsw._planner.arrival import Approach, Arrival
from flightsw._planner.contract import Answer, Notice, Request
from flightsw._planner.cycle import plan_cycle
from flightsw._planner.objective import aim_s
from flightsw._planner.release import Forecast, release
from flightsw._planner.shooting import Reference
from flightsw._planner.strategy import choose_strategy, rough_reference
from flightsw._planner.uplink import uplinked_cycle
from flightsw._planner.whole import best_outline, plan_leg, refreshed
from flightsw.messages import GroundPlan

_ARRIVAL_S = 10.0 * DAY_S
_LONGEST_PART = 0.4  # of the time to go, for one cycle: its cost is linear in the end state
_OVERLAP = 1.2  # revolutions planned beyond a cycle, so that its successor is never cornered


def replan(request: Request) -> Answer:
    """Each way is tried in turn: a plan from the ground, the rest of the last plan, and a new reference."""
    with np.errstate(all="ignore"):
        previous = memory.reference_in(request.previous.seed) if request.previous else None
        first = Answer(None, 0)
        if request.uplink:
            previous = memory.reference_in(request.uplink.reference)
            first = _adopt(request, request.uplink, previous)
        elif request.previous and (approach := memory.approach_left(request)):
            burnt_kg = request.previous.states[0, -1] - request.state.mass_kg
            first = _go_on(request, approach, aim_s(request), request.previous.propellant_kg - burnt_kg)
        if first.plan:
            return first
        answer = _afresh(request, previous)
        return replace(answer, iterations=first.iterations + answer.iterations, notices=first.notices + answer.notices)


def _afresh(request: Request, previous: Reference | None) -> Answer:
    found, late = choose_strategy(request, previous)
    reference = found or rough_reference(request)
    if found is None and reference.span_s > _ARRIVAL_S:
        return Answer(None, 0, "the averaged transfer did not converge")
    if late and request.state.t_s == 0.0:
        earliest = f"the earliest arrival is after {math.ceil(reference.t_s[-1] / 8640.0) / 10.0} days"
        return Answer(None, 0, f"guidance.flight_days is out of reach: {earliest}", hopeless=True)
    answer = _follow(request, reference)
    lost = "the date is lost, so the flight is now for least time" if late and answer.plan else ""
    return replace(answer, reason="; ".join(filter(None, (lost, answer.reason))))


def _follow(request: Request, reference: Reference) -> Answer:
    deadline_s = float(reference.t_s[-1]) if reference.priced else None
    switch_s = _switch_s(request, reference)
    if switch_s == math.inf and reference.span_s <= _ARRIVAL_S:
        return _arrive(request, Arrival(request, deadline_s).from_reference(reference), deadline_s)
    spent, propellant_kg = 0, reference.propellant_kg(request.model)
    if request.guidance.horizon == "transfer" and switch_s == math.inf and request.dose is None:
        outline, spent = best_outline(request, reference)
        if outline and (answer := _go_on(request, outline, deadline_s, propellant_kg)).plan:
            return replace(answer, iterations=spent + answer.iterations)
    renew_s, until_s = cycle_s(request, float(reference.t_s[-1]), switch_s)
    schedule, iterations = plan_cycle(request, reference, until_s)
    renew_s = min(renew_s, schedule.t_s[-1] - 0.5 * (until_s - renew_s))
    forecast = Forecast(float(renew_s), reference.t_s[-1], propellant_kg)
    return release(request, schedule, memory.of_reference(reference), spent + iterations, forecast)


def _go_on(request: Request, approach: Approach, deadline_s: float | None, propellant_kg: float) -> Answer:
    """Along controls that were solved all the way to the target."""
    if approach.t_s[-1] - request.state.t_s <= _ARRIVAL_S or request.guidance.horizon == "cycle":
        return _arrive(request, approach, deadline_s)
    outline, spent = refreshed(request, approach)
    if outline is None:
        return Answer(None, spent)
    renew_s, until_s = cycle_s(request, float(outline.t_s[-1]))
    schedule, outline, iterations = plan_leg(request, outline, until_s)
    forecast = Forecast(renew_s, outline.t_s[-1], propellant_kg)
    return release(request, schedule, memory.of_approach(outline), spent + iterations, forecast)


def _arrive(request: Request, approach: Approach, deadline_s: float | None) -> Answer:
    """If no way into the box keeps out of the ring, one that does not is released, with its warning."""
    heedless, iterations = replace(request, limits=structs.replace(request.limits, avoid_ring=False)), 0
    for attempt in (request, heedless) if request.limits.avoid_ring else (request,):
        arrival = Arrival(attempt, deadline_s)
        landing = arrival.solve(approach)
        iterations += arrival.iterations
        if landing:
            return release(request, landing.schedule, memory.of_approach(landing.approach), iterations, None)
    return Answer(None, iterations, "no way into the arrival box was found")


def _adopt(request: Request, uplink: GroundPlan, reference: Reference | None) -> Answer:
    cause = "its reference is damaged" if reference is None else "it has ended, or nearly"
    if reference and reference.t_s[-1] > request.state.t_s + _ARRIVAL_S:
        renew_s, until_s = cycle_s(request, float(reference.t_s[-1]))
        forecast = Forecast(renew_s, reference.t_s[-1], reference.propellant_kg(request.model))
        try:
            schedule = uplinked_cycle(request, uplink.profile, reference, until_s)
            answer = release(request, schedule, memory.of_reference(reference), 0, forecast)
        except ValueError as error:
            answer = Answer(None, 0, str(error))
        if not (cause := answer.reason):
            return replace(answer, notices=(Notice("info", "ground plan", "its first cycle is flown"), *answer.notices))
    return Answer(None, 0, notices=(Notice("warning", "ground plan not flown", cause),))


def cycle_s(request: Request, arrival_s: float, switch_s: float = math.inf) -> tuple[float, float]:
    """When a cycle from now should be renewed, and how far it is planned."""
    now_s, to_go_s = request.state.t_s, arrival_s - request.state.t_s
    period_s = math.tau / mean_motion_rad_s(request.state.orbit)
    cycle_s = min(request.guidance.cycle_days * DAY_S, _LONGEST_PART * to_go_s, max(switch_s - now_s, period_s))
    return now_s + cycle_s, now_s + cycle_s + min(_OVERLAP * period_s, 0.2 * to_go_s)


def _switch_s(request: Request, reference: Reference) -> float:
    """When the next engine takes over; infinite if none does."""
    perigee_km = reference.points[:, 0] / (1.0 + np.hypot(*reference.points[:, 1:3].T)) - EARTH_KM
    beyond = reference.t_s[perigee_km > request.stages[0].from_perigee_km] if request.stages else []
    return float(beyond[0]) if len(beyond) else math.inf
