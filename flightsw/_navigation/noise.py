"""Process noise: the accelerations that the onboard model lacks or gets wrong.

Each is treated as white, with density variance times duration. The duration is how long the error keeps its sign, so
that over that time both give the same change of velocity.
"""

import math
from typing import NamedTuple

from flightsw._kernels import kernel
from flightsw._orbit.constants import DAY_S, EARTH_KM, EARTH_RAD_S, MU_KM3_S2
from flightsw._orbit.elements import radius_km, semi_major_axis_km
from flightsw._orbit.forces import density_kg_m3
from flightsw._orbit.gauss import longitude_rate
from flightsw._orbit.model import Model, State
from flightsw.messages import Setup

SCALE_WALK_PER_S = 2e-4**2 / DAY_S  # variance that the thrust scale gains per second of firing

_SUNLIGHT_KN_M2 = 1.3 * 4.56e-9  # on a partly reflecting surface
_DEGREE_TWO, _HIGHER_DEGREES = 0.65e-5, 1.5e-5  # EGM96 beyond J2, per axis at the surface, as parts of gravity
_POLE_RAD_S = 3.08e-12  # precession carries Earth's pole from the frame's z by 20 arcseconds a year
_TIDE_ERROR_PER_S2 = 1e-15  # a Moon that is 0.2 degrees out of place
_DRAG_ERROR = 0.3
_PERIGEE_PASS_S = 300.0
_THRUST_ERROR = 1e-4  # along the axis: shadow edges that are seconds out, and pointing's cosine loss
_INTEGRATION_ERROR = 5e-9  # as a part of gravity


class Disturbances(NamedTuple):
    """The sources that this flight has."""

    pointing_rad: float  # RMS angle, shared between two axes
    sunlight_kn: float
    tesserals: bool


def disturbances_of(setup: Setup) -> Disturbances:
    return Disturbances(
        pointing_rad=math.radians(setup.accuracy.pointing_deg),
        sunlight_kn=_SUNLIGHT_KN_M2 * setup.vehicle.area_m2 if setup.environment.solar_pressure else 0.0,
        tesserals=setup.environment.tesserals,
    )


class Densities(NamedTuple):
    """Of white accelerations, in km^2/s^3."""

    along_track: float
    across_track: float
    along_thrust: float
    across_thrust: float


@kernel
def noise_densities(model: Model, sources: Disturbances, state: State, firing: bool) -> Densities:
    cos_l, sin_l = math.cos(state.longitude_rad), math.sin(state.longitude_rad)
    radius, turning = radius_km(state.orbit, cos_l, sin_l), longitude_rate(state.orbit, cos_l, sin_l, 0.0)
    gravity, closeness = MU_KM3_S2 / (radius * radius), EARTH_KM / radius

    sunlight = _squared(sources.sunlight_kn / state.mass_kg) / 3.0
    tides = _squared(_TIDE_ERROR_PER_S2 * radius) if model.sun_moon else 0.0
    every_axis = (sunlight + tides + _squared(_INTEGRATION_ERROR * gravity)) * DAY_S

    lumps = _squared(gravity * closeness * closeness) * (_squared(_DEGREE_TWO) + _squared(_HIGHER_DEGREES * closeness))
    tesseral = lumps / (abs(turning - EARTH_RAD_S) + 1.0 / DAY_S) if sources.tesserals else 0.0
    # By Jacobi's integral, a field that turns with Earth does lasting work only at the speed of that turning.
    tesseral_work = tesseral * min(1.0, _squared(EARTH_RAD_S / turning))
    # The onboard bulge stays about z. The real one has tipped, and turns the orbit's plane about another axis.
    tipped = 3.0 * model.j2 * gravity * closeness * closeness * _POLE_RAD_S * state.t_s if sources.tesserals else 0.0

    air_kg_m3 = density_kg_m3(radius - EARTH_KM) if radius < EARTH_KM + 1000.0 else 0.0
    drag = 500.0 * air_kg_m3 * model.drag_area_m2 / state.mass_kg * _squared(radius * turning)
    drag_s = _PERIGEE_PASS_S if math.hypot(state.orbit.f, state.orbit.g) > 0.02 else DAY_S

    push = model.thrust_kn / state.mass_kg if firing else 0.0
    pushing = _squared(_THRUST_ERROR * push) * DAY_S
    return Densities(
        along_track=every_axis + tesseral_work + _squared(_DRAG_ERROR * drag) * drag_s,
        across_track=every_axis + tesseral + 0.5 * _squared(tipped) * DAY_S,
        along_thrust=pushing,
        across_thrust=pushing + 0.5 * _squared(sources.pointing_rad * push) * DAY_S,
    )


def tesseral_ripple(sources: Disturbances, state: State) -> float:
    """The sigma of ln a that the unmodelled potential lends at this place, and takes back at another."""
    radius = radius_km(state.orbit, math.cos(state.longitude_rad), math.sin(state.longitude_rad))
    closeness = EARTH_KM / radius
    potential = 0.4 * closeness**2 * math.hypot(_DEGREE_TWO, _HIGHER_DEGREES * closeness)  # over GM / r
    return 2.0 * semi_major_axis_km(state.orbit) / radius * potential if sources.tesserals else 0.0


@kernel
def _squared(x: float) -> float:
    return x * x
