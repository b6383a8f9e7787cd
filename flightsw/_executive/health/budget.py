"""A floor under the propellant that a transfer needs, whatever steers it."""

import math

from msgspec.structs import replace

from flightsw._executive.situation import Situation
from flightsw._orbit.constants import G0_KM_S2, MU_KM3_S2
from flightsw._orbit.elements import to_keplerian
from flightsw._orbit.model import Model, State
from flightsw.messages import Setup, Target, Tolerance

_NATURE_MAY_SAVE = 0.1  # the part of a transfer that the Sun and Moon might do for free


def shortfall(model: Model, state: State, setup: Setup) -> str:
    """Why the propellant cannot reach the target; empty if it might."""
    needed_kg, left_kg = least_propellant_kg(model, state, setup), state.mass_kg - setup.vehicle.dry_mass_kg
    if needed_kg <= max(left_kg, 0.0):
        return ""
    return f"the transfer needs at least {needed_kg:.1f} kg of propellant, and {left_kg:.1f} kg is left"


def least_firing_s(now: Situation) -> float:
    """At the data sheet's thrust, and to the middle of the box: a wide tolerance in one element spares no other."""
    target = replace(now.setup.target, tolerance=Tolerance(a_km=0.0, e=0.0, i_deg=0.0))
    return least_delta_v_km_s(now.model, now.state, target) / now.rated_push_km_s2


def least_propellant_kg(model: Model, state: State, setup: Setup) -> float:
    """As if the thriftiest engine did it all."""
    exhaust_km_s = max([model.exhaust_km_s, *(each.isp_s * G0_KM_S2 for each in setup.vehicle.later_engines)])
    return state.mass_kg * -math.expm1(-least_delta_v_km_s(model, state, setup.target) / exhaust_km_s)


def least_delta_v_km_s(model: Model, state: State, target: Target) -> float:
    """The dearer of the changes in energy and in angular momentum, each made where it is cheapest.

    Zero where the target leaves the size free, or drag could do the work.
    """
    a_km, e, i_rad, _, _ = to_keplerian(state.orbit)
    if target.a_km is None or (model.drag_area_m2 > 0.0 and target.a_km < a_km):
        return 0.0
    final_e = e if target.e is None else target.e
    perigees_km = a_km * (1.0 - e), target.a_km * (1.0 - final_e)
    least = 0.5 * MU_KM3_S2 * abs(1.0 / a_km - 1.0 / target.a_km) / math.sqrt(2.0 * MU_KM3_S2 / min(perigees_km))
    if target.e is not None:
        first, last = math.sqrt(MU_KM3_S2 * state.orbit.p_km), math.sqrt(MU_KM3_S2 * target.a_km * (1.0 - final_e**2))
        tilt_rad = 0.0 if target.i_deg is None else i_rad - math.radians(target.i_deg)
        change = math.hypot(last - first * math.cos(tilt_rad), first * math.sin(tilt_rad))
        direct = change / max(a_km * (1.0 + e), target.a_km * (1.0 + final_e))
        by_escape = sum(
            math.sqrt(MU_KM3_S2 / radius) * (math.sqrt(2.0) - math.sqrt(1.0 + eccentricity))
            for radius, eccentricity in zip(perigees_km, (e, final_e))
        )
        least = max(least, min(direct, by_escape))
    box = target.tolerance
    spared = math.sqrt(MU_KM3_S2 / perigees_km[1]) * (box.a_km / target.a_km + box.e + math.radians(box.i_deg))
    return max(0.0, (1.0 - _NATURE_MAY_SAVE) * least - spared)
