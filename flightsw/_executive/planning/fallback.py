"""When the Q-law may stand in for the planner. It knows nothing of the GEO ring or of a slot."""

import math

import numpy as np

from flightsw._executive.health.budget import least_firing_s
from flightsw._executive.situation import Situation
from flightsw._orbit.constants import DAY_S, GEO_KM
from flightsw._orbit.elements import Equinoctial

_RING_MARGIN_S = 0.5 * DAY_S  # of firing
_SLOT_MARGIN_S = 10.0 * DAY_S  # of firing: any later, and a wrong phase is dear to mend
_LONGITUDES_RAD = np.linspace(0.0, math.tau, 4096, endpoint=False)
_COS, _SIN = np.cos(_LONGITUDES_RAD), np.sin(_LONGITUDES_RAD)


def fallback_bar(now: Situation) -> str:
    """Why it is better to coast than to fly without a plan; empty if it is not."""
    limits, target = now.limits, now.setup.target
    if limits.avoid_ring:
        ring_rad_s = math.tau / DAY_S
        reach_km = 2.0 * now.rated_push_km_s2 * _RING_MARGIN_S / ring_rad_s
        if _from_ring_km(now.state.orbit) < limits.ring_half_width_km + reach_km:
            return "there is no plan, and the Q-law could steer into the GEO ring"
    if target.longitude_deg is not None and least_firing_s(now) < _SLOT_MARGIN_S:
        return "there is no plan, and the Q-law cannot steer to the slot"
    return ""


def _from_ring_km(orbit: Equinoctial) -> float:
    """The orbit's closest approach to the ring's centre line: radially or north-south, whichever is more."""
    radius_km = orbit.p_km / (1.0 + orbit.f * _COS + orbit.g * _SIN)
    north_km = 2.0 * radius_km * (orbit.h * _SIN - orbit.k * _COS) / (1.0 + orbit.h**2 + orbit.k**2)
    return float(np.maximum(np.abs(radius_km - GEO_KM), np.abs(north_km)).min())
