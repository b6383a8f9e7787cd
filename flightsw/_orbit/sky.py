"""The Sun, the Moon and Earth's shadow.

The series are the Astronomical Almanac's low-precision ones, good to about 0.01 degrees for the Sun and 0.3 degrees
for the Moon.
"""

import math
from typing import NamedTuple

from flightsw._kernels import kernel
from flightsw._orbit.constants import AU_KM, DAY_S, EARTH_KM
from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Vec3, dot, scaled

_PRECESSION_DEG_DAY = 1.397 / 36525.0


class Sky(NamedTuple):
    sun_km: Vec3
    moon_km: Vec3


@kernel
def sky_at(model: Model, t_s: float) -> Sky:
    """A body that the model has no use for is left at the origin."""
    sun = sun_km(model, t_s) if model.sun_moon or model.shadow else (0.0, 0.0, 0.0)
    return Sky(sun, moon_km(model, t_s) if model.sun_moon else (0.0, 0.0, 0.0))


@kernel
def sun_km(model: Model, t_s: float) -> Vec3:
    if dot(model.fixed_sun, model.fixed_sun) > 0.0:
        return scaled(AU_KM, model.fixed_sun)
    days = model.epoch_tt_days + t_s / DAY_S
    anomaly = math.radians(357.528 + 0.9856003 * days)
    sine, cosine = math.sin(anomaly), math.cos(anomaly)
    longitude_deg = 280.460 + 0.9856474 * days + (1.915 + 0.040 * cosine) * sine
    distance_au = 1.00028 - (0.01671 + 0.00028 * cosine) * cosine
    return _from_ecliptic(model, t_s, distance_au * AU_KM, longitude_deg, 0.0)


@kernel
def moon_km(model: Model, t_s: float) -> Vec3:
    centuries = (model.epoch_tt_days + t_s / DAY_S) / 36525.0
    anomaly = math.radians(135.0 + 477198.87 * centuries)
    evection = math.radians(259.3 - 413335.36 * centuries)
    variation = math.radians(235.7 + 890534.22 * centuries)
    from_node = math.radians(93.3 + 483202.02 * centuries)
    longitude_deg = (
        218.32
        + 481267.881 * centuries
        + 6.29 * math.sin(anomaly)
        - 1.27 * math.sin(evection)
        + 0.66 * math.sin(variation)
        + 0.21 * math.sin(2.0 * anomaly)
        - 0.19 * math.sin(math.radians(357.5 + 35999.05 * centuries))
        - 0.11 * math.sin(2.0 * from_node)
    )
    latitude_deg = (
        5.13 * math.sin(from_node)
        + 0.56 * math.cos(from_node) * math.sin(anomaly)
        - 0.17 * math.sin(from_node - variation)
    )
    parallax_deg = (
        0.9508
        + 0.0518 * math.cos(anomaly)
        + 0.0095 * math.cos(evection)
        + 0.0078 * math.cos(variation)
        + 0.0028 * math.cos(2.0 * anomaly)
    )
    return _from_ecliptic(model, t_s, EARTH_KM / math.sin(math.radians(parallax_deg)), longitude_deg, latitude_deg)


@kernel
def _from_ecliptic(model: Model, t_s: float, distance_km: float, longitude_deg: float, latitude_deg: float) -> Vec3:
    """From the ecliptic and equinox of date to the frame frozen at the epoch."""
    longitude = math.radians(longitude_deg - _PRECESSION_DEG_DAY * t_s / DAY_S)
    latitude = math.radians(latitude_deg)
    obliquity = math.radians(23.439 - 3.6e-7 * model.epoch_tt_days)
    x, y, z = math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)
    cosine, sine = math.cos(obliquity), math.sin(obliquity)
    return scaled(distance_km, (x, cosine * y - sine * z, sine * y + cosine * z))


@kernel
def shadow_depth(model: Model, radius_km: float, sun_cosine: float) -> float:
    """Positive where Earth hides any of the Sun. `sun_cosine` is the radial component of the Sun's direction."""
    earth_sine = min(EARTH_KM / radius_km, 1.0)
    penumbra = model.penumbra_rad
    return -sun_cosine - math.sqrt(1.0 - earth_sine**2) * (1.0 - 0.5 * penumbra**2) + earth_sine * penumbra
