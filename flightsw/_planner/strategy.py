"""Which reference to follow: for the objective, the date and the slot, with what to give up if one resists."""

import math
from dataclasses import replace
from typing import NamedTuple

from flightsw._orbit.constants import DAY_S
from flightsw._planner.averaged import DELTA_V, PHASE, PHASE_COSTATE
from flightsw._planner.contract import Request
from flightsw._planner.objective import aim_s, cost_of, transfer_for, weights_of
from flightsw._planner.reference import (
    into_slot,
    least_propellant,
    least_time,
    locate,
    relocation,
    resume,
    rough_shot,
    sharpened,
)
from flightsw._planner.shooting import Reference, Transfer

_ASTRAY_RAD = 1.0  # further than this from the reference's phase, the way round to the slot is chosen afresh
_LOOSE = 5e-3  # where a family of extremals folds, one that nearly arrives still steers a cycle well
_SOFT = 0.1
_FIRST_STRETCH, _SPAN_RESOLUTION, _MOST_SPANS = 1.15, 0.004, 30
_SUSPECT_KM_S = 0.003


class Strategy(NamedTuple):
    reference: Reference | None
    late: bool = False  # the date cannot be met, and the reference is for least time


def choose_strategy(request: Request, previous: Reference | None) -> Strategy:
    until_s, now_s = aim_s(request), request.state.t_s
    if until_s is None:
        weights = weights_of(request)
        return Strategy(_balanced(request, previous) if weights.propellant_kg else _full_thrust(request, previous))
    if until_s > now_s and (thrifty := _warm(request, transfer_for(request, until_s - now_s), previous)):
        return Strategy(thrifty)
    fastest = _full_thrust(request, previous)
    if fastest is None or fastest.t_s[-1] >= until_s:
        return Strategy(fastest, late=bool(fastest and fastest.t_s[-1] > (request.guidance.flight_days or 0.0) * DAY_S))
    dated = transfer_for(request, until_s - now_s)
    loose, slot_deg = replace(dated, tolerance=_LOOSE), request.target.longitude_deg
    thrifty = _thriftiest(dated, fastest, slot_deg) or _warm(request, loose, previous)
    return Strategy(thrifty or _thriftiest(loose, fastest, slot_deg) or fastest)


def _full_thrust(request: Request, previous: Reference | None) -> Reference | None:
    exact = transfer_for(request)
    for transfer in (exact, replace(exact, tolerance=_LOOSE)):
        if reference := _warm(request, transfer, previous) or _fastest(transfer, request.target.longitude_deg):
            return reference
    return None


def _balanced(request: Request, previous: Reference | None) -> Reference | None:
    """Least weighted sum with a price on propellant: search for the span at which one more day is worth its cost."""
    weights, slot_deg = weights_of(request), request.target.longitude_deg
    fastest, span_s = None, previous.t_s[-1] - request.state.t_s if previous and previous.priced else 0.0
    if span_s <= 0.0 or not (reference := _warm(request, transfer_for(request, span_s), previous)):
        fastest = _full_thrust(request, previous)
        reference = fastest and _thriftiest(transfer_for(request, _FIRST_STRETCH * fastest.span_s), fastest, slot_deg)
    step, was_short = 0.1 if fastest else 0.01, None
    for _ in range(_MOST_SPANS):
        if reference is None or step < _SPAN_RESOLUTION:
            break
        saved_kg_day = DAY_S * reference.worth_km_s2(request.model) / reference.price_per_kg(request.model)
        is_short = saved_kg_day * weights.propellant_kg > weights.day
        other = _resumed(
            transfer_for(request, reference.span_s * math.exp(step if is_short else -step)), reference, slot_deg
        )
        step /= 2.0 if other is None or was_short not in (None, is_short) else 1.0
        reference, was_short = other or reference, is_short
    return min(filter(None, (reference, fastest)), key=lambda each: cost_of(request, each), default=None)


def _warm(request: Request, transfer: Transfer, previous: Reference | None) -> Reference | None:
    """From the previous reference. One that costs more than that foresaw must beat a cold start."""
    slot_deg = request.target.longitude_deg
    if previous is None or (warm := _resumed(transfer, previous, slot_deg)) is None:
        return None
    spent_km_s = previous.at(locate(previous, warm.points[0]))[DELTA_V]
    if warm.delta_v_km_s <= 1.01 * (previous.delta_v_km_s - spent_km_s) + _SUSPECT_KM_S:
        return warm
    cold = _fastest(transfer_for(request), slot_deg)
    if cold and transfer.span_s:
        cold = _thriftiest(transfer, cold, slot_deg) if cold.span_s < transfer.span_s else None
    return min(filter(None, (warm, cold)), key=lambda each: (_lacks(each), cost_of(request, each)))


def rough_reference(request: Request) -> Reference:
    """Good enough to start a short arrival from, where shooting has failed. It need not reach the target."""
    transfer = transfer_for(request)
    shot = rough_shot(transfer)
    flown = transfer.fly(replace(shot, span_s=1.0))
    return replace(flown, t_s=request.state.t_s + (flown.t_s - request.state.t_s) * max(shot.span_s, 1.0))


def _resumed(transfer: Transfer, previous: Reference, slot_deg: float | None) -> Reference | None:
    """Warm, with all of the model if that converges, else with as much as the previous reference had."""
    if slot_deg is not None:
        ahead_rad = transfer.start[PHASE] - previous.at(transfer.start_s)[PHASE]
        slot_rad = math.radians(slot_deg) + transfer.model.greenwich_rad
        if (
            max(abs(math.remainder(angle, math.tau)) for angle in (ahead_rad, slot_rad - previous.drift_rad))
            > _ASTRAY_RAD
        ):
            return None
        turns = round((previous.drift_rad + ahead_rad - slot_rad) / math.tau)
        transfer = replace(transfer, drift_rad=slot_rad + math.tau * turns)
    for blend in dict.fromkeys([transfer.blend, previous.blend]):
        if reference := resume(replace(transfer, blend=blend), previous):
            return reference
    return None


def _lacks(reference: Reference) -> tuple[bool, float]:
    """Whether it leaves the phase free, and how much of the model it leaves out."""
    return not reference.points[
        0, PHASE_COSTATE
    ], -reference.blend.oblateness - reference.blend.shade - reference.blend.radiation


def _fastest(transfer: Transfer, slot_deg: float | None) -> Reference | None:
    """Failing the slot, the free reference: a later cycle may still find it."""
    free = least_time(transfer)
    if slot_deg is None:
        return free
    return (free and into_slot(transfer, free, slot_deg)) or relocation(transfer, slot_deg) or free


def _thriftiest(dated: Transfer, fastest: Reference, slot_deg: float | None) -> Reference | None:
    """The phase is bent to the slot while the throttle is still soft, where shooting converges best."""
    if slot_deg is None:
        return least_propellant(dated, fastest)
    free = least_time(replace(dated, damage=0.0))
    soft = free and least_propellant(dated, free, _SOFT)
    phased = soft and into_slot(dated, soft, slot_deg)
    if phased := phased or least_propellant(replace(dated, drift_rad=fastest.drift_rad), fastest, _SOFT):
        return sharpened(replace(dated, drift_rad=phased.drift_rad), phased)
    return soft and sharpened(dated, soft)
