"""The arc of a revolution over which the engine has power, as a smooth function of the mean orbit."""

import math

from flightsw._kernels import kernel
from flightsw._orbit.constants import EARTH_KM
from flightsw._orbit.elements import Equinoctial, mean_motion_rad_s, to_rtn, triad
from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Vec3

_SECANTS = 5
_ONSET = 0.25  # the part of an eclipse's squared length over which its onset is rounded


@kernel
def outage_rad(model: Model, shade: float, orbit: Equinoctial, sun: Vec3) -> tuple[float, float]:
    """The true longitudes at which power ends and returns; equal if it never ends. A battery delays the first."""
    x, y, sin_beta = to_rtn(triad(orbit, 1.0, 0.0), sun)
    midnight, per_cos_beta = math.atan2(-y, -x), 1.0 / math.sqrt(x * x + y * y + 1e-300)
    e_cos, e_sin = -(orbit.f * x + orbit.g * y) * per_cos_beta, (orbit.g * x - orbit.f * y) * per_cos_beta
    dusk = midnight - shade * _edge_rad(model, orbit.p_km, e_cos, e_sin, sin_beta, per_cos_beta)
    dawn = midnight + shade * _edge_rad(model, orbit.p_km, e_cos, -e_sin, sin_beta, per_cos_beta)
    stored_rad = min(model.battery_s * mean_motion_rad_s(orbit), model.recharge * (math.tau + dusk - dawn))
    return min(dawn, _later_rad(orbit, dusk, stored_rad)) if stored_rad > 0.0 else dusk, dawn


@kernel
def eccentric_longitude_rad(f: float, g: float, true_rad: float) -> float:
    """With the eccentricity vector reversed, this is its own inverse."""
    cos_l, sin_l = math.cos(true_rad), math.sin(true_rad)
    e_cos, e_sin = f * cos_l + g * sin_l, f * sin_l - g * cos_l
    return true_rad - 2.0 * math.atan(e_sin / (1.0 + math.sqrt(1.0 - f * f - g * g) + e_cos))


@kernel
def _edge_rad(model: Model, p_km: float, e_cos: float, e_sin: float, sin_beta: float, per_cos_beta: float) -> float:
    """From midnight to the shadow's edge, by secants: plain iteration swings where an eccentric orbit grazes it."""
    sine = last_sine = last_width = 0.0
    for _ in range(_SECANTS):
        width = per_cos_beta * _half_width(model, p_km, e_cos, e_sin, sin_beta, sine)
        slope = (width - last_width) * (sine - last_sine) / ((sine - last_sine) ** 2 + 1e-20)
        last_sine, last_width = sine, width
        sine = min(max(sine + (width - sine) / (1.0 - min(slope, 0.5)), 0.0), 0.9999)
        if sine == last_sine:
            break
    return math.asin(sine)


@kernel
def _half_width(model: Model, p_km: float, e_cos: float, e_sin: float, sin_beta: float, sine: float) -> float:
    """Of the shadow where the orbit's plane cuts it, over the radius that the orbit has at this angle from midnight."""
    inverse_radius = (1.0 + e_cos * math.sqrt(1.0 - sine * sine) + e_sin * sine) * (EARTH_KM / p_km)
    earth = min(inverse_radius + model.penumbra_rad, 0.999)
    squared = earth * earth - sin_beta * sin_beta
    if squared > _ONSET * earth * earth:
        return math.sqrt(squared)
    depth = max(squared, 0.0) / (_ONSET * earth * earth)
    return earth * math.sqrt(_ONSET) * depth * depth * (2.5 - 1.5 * depth)


@kernel
def _later_rad(orbit: Equinoctial, true_rad: float, mean_rad: float) -> float:
    """The true longitude after a step in mean longitude: Kepler's equation by the midpoint rule."""
    start = end = eccentric_longitude_rad(orbit.f, orbit.g, true_rad)
    for _ in range(2):
        middle = 0.5 * (start + end)
        end = start + mean_rad / (1.0 - orbit.f * math.cos(middle) - orbit.g * math.sin(middle))
    return eccentric_longitude_rad(-orbit.f, -orbit.g, end)
