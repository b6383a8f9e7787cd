"""The spacecraft's acceleration, in the run's inertial frame."""

import math
from typing import NamedTuple

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.atmosphere import density_kg_m3
from groundsim._truth.constants import (
    AU_KM,
    EARTH_GM_KM3_S2,
    EARTH_RATE_RAD_S,
    LIGHT_M_S,
    MOON_GM_KM3_S2,
    SOLAR_FLUX_W_M2,
    SUN_GM_KM3_S2,
)
from groundsim._truth.gravity import harmonics_km_s2, third_body_km_s2
from groundsim._truth.pointing import Turn, Wander, true_axis
from groundsim._truth.shadow import visible_fraction
from groundsim._truth.sky import Sky, moon_km, pole_of_date, sun_km
from groundsim._truth.vectors import ZERO, blend, combine, cross, dot, minus, norm, plus, scaled

SUNLIT, PENUMBRA, UMBRA = 0, 1, 2


class Forces(NamedTuple):
    """Which natural forces act. An area of zero turns its force off."""

    degree: int
    order: int
    greenwich_rad: float  # at the epoch
    sun_moon: bool
    drag_area_m2: float  # times the drag coefficient
    pressure_area_m2: float  # times the reflectivity


class Arc(NamedTuple):
    """What holds through one integration step, so that the acceleration is smooth within it."""

    start_s: float
    mass_kg: float  # at the start
    flow_kg_s: float
    thrust_n: float
    lighting: int
    turn: Turn


@borrowing
def acceleration_km_s2(
    forces: Forces, sky: Sky, wander: Wander, arc: Arc, t_s: float, position_km: Vector, velocity_km_s: Vector
) -> Vector:
    sun = sun_km(sky, t_s)
    gravity = _geopotential_km_s2(forces, pole_of_date(sky, t_s), t_s, position_km)
    if forces.sun_moon:
        gravity = plus(gravity, third_body_km_s2(position_km, sun, SUN_GM_KM3_S2))
        gravity = plus(gravity, third_body_km_s2(position_km, moon_km(sky, t_s), MOON_GM_KM3_S2))
    force_n = surface_force_n(forces, arc.lighting, position_km, velocity_km_s, sun)
    if arc.thrust_n > 0:
        force_n = blend(1.0, force_n, arc.thrust_n, true_axis(arc.turn, wander, t_s, position_km, velocity_km_s))
    return blend(1.0, gravity, 1e-3 / (arc.mass_kg - arc.flow_kg_s * (t_s - arc.start_s)), force_n)


@kernel
def surface_force_n(forces: Forces, lighting: int, position_km: Vector, velocity_km_s: Vector, sun: Vector) -> Vector:
    """Drag and solar pressure."""
    force_n = _drag_n(forces.drag_area_m2, position_km, velocity_km_s) if forces.drag_area_m2 > 0 else ZERO
    if forces.pressure_area_m2 > 0 and lighting != UMBRA:
        visible = visible_fraction(position_km, sun) if lighting == PENUMBRA else 1.0
        force_n = plus(force_n, _solar_pressure_n(visible * forces.pressure_area_m2, position_km, sun))
    return force_n


@kernel
def _geopotential_km_s2(forces: Forces, pole: Vector, t_s: float, position_km: Vector) -> Vector:
    central = scaled(-EARTH_GM_KM3_S2 / norm(position_km) ** 3, position_km)
    if forces.degree == 0:
        return central
    if forces.order == 0:  # the J2 problem as published transfers state it: about a pole that stays on z
        return plus(central, harmonics_km_s2(position_km, forces.degree, forces.order))
    x, y = equatorial_axes(pole, forces.greenwich_rad + EARTH_RATE_RAD_S * t_s)
    fixed_km = dot(position_km, x), dot(position_km, y), dot(position_km, pole)
    return plus(central, combine(harmonics_km_s2(fixed_km, forces.degree, forces.order), x, y, pole))


@kernel
def equatorial_axes(pole: Vector, angle_rad: float) -> tuple[Vector, Vector]:
    """Earth's x and y axes: the frame is tipped onto the pole by the shortest way, then spun about it."""
    lean = pole[0] / (1 + pole[2])
    origin = 1 - lean * pole[0], -lean * pole[1], -pole[0]
    x = blend(math.cos(angle_rad), origin, math.sin(angle_rad), cross(pole, origin))
    return x, cross(pole, x)


@kernel
def _drag_n(area_m2: float, position_km: Vector, velocity_km_s: Vector) -> Vector:
    wind_m_s = scaled(1e3, minus(cross((0.0, 0.0, EARTH_RATE_RAD_S), position_km), velocity_km_s))
    return scaled(0.5 * density_kg_m3(position_km) * area_m2 * norm(wind_m_s), wind_m_s)


@kernel
def _solar_pressure_n(area_m2: float, position_km: Vector, sun: Vector) -> Vector:
    from_sun = minus(position_km, sun)
    return scaled(SOLAR_FLUX_W_M2 / LIGHT_M_S * area_m2 * AU_KM**2 / norm(from_sun) ** 3, from_sun)
