"""Torques from outside the body: the gravity gradient, solar pressure and drag, the engine, and the jets."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.body import Spin
from groundsim._truth.boundaries import region
from groundsim._truth.constants import EARTH_GM_KM3_S2
from groundsim._truth.flight import World
from groundsim._truth.forces import surface_force_n
from groundsim._truth.quaternions import Matrix, applied, body_axes
from groundsim._truth.rows import THRUST, motion_between, row_before
from groundsim._truth.sky import sun_km
from groundsim._truth.vectors import blend, cross, minus, norm, plus, scaled, unit

_TIDE, _SURFACE, _SUN, _THRUST = 0, 3, 6, 9  # columns of a survey


class Levers(NamedTuple):
    """Where forces act, from the centre of mass in body axes, and how far the actuators can go."""

    pressure_centre_m: Vector
    thrust_offset_m: Vector
    engine_travel_m: float
    jet_torque_n_m: float


class Surroundings(NamedTuple):
    """What the orbit does to the body, in the inertial frame."""

    tide_per_s: Vector  # radial, with the square 3 GM / r^3
    surface_force_n: Vector
    sun: Vector  # a direction
    thrust_n: float  # if the attitude controller lets the engine fire


@kernel
def survey(world: World, rows: NDArray[np.float64], times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The surroundings at each of these times, along the flight that `rows` describe."""
    table, before = np.empty((len(times_s), _THRUST + 1)), 0
    for index, t_s in enumerate(times_s):
        before = row_before(rows, t_s, before)
        _, position, velocity = motion_between(rows, before, t_s)
        sun, (lighting, _) = sun_km(world.sky, t_s), region(world.shadow, world.sky, t_s, position)
        tide = scaled(math.sqrt(3 * EARTH_GM_KM3_S2 / norm(position) ** 5), position)
        surface = surface_force_n(world.forces, lighting, position, velocity, sun)
        for column, value in enumerate(tide + surface + unit(minus(sun, position)) + (rows[before, THRUST],)):
            table[index, column] = value
    return table


@kernel
def surroundings_at(table: NDArray[np.float64], index: int) -> Surroundings:
    return Surroundings(
        (table[index, _TIDE], table[index, _TIDE + 1], table[index, _TIDE + 2]),
        (table[index, _SURFACE], table[index, _SURFACE + 1], table[index, _SURFACE + 2]),
        (table[index, _SUN], table[index, _SUN + 1], table[index, _SUN + 2]),
        table[index, _THRUST],
    )


@kernel
def natural_n_m(inertia_kg_m2: Matrix, levers: Levers, spin: Spin, span_s: float, around: Surroundings) -> Vector:
    """In body axes, for a step of `span_s`. The gravity gradient, which is much the larger, is taken at its middle."""
    axes = body_axes(spin.attitude)
    tide = applied(axes, around.tide_per_s)
    tide = blend(1.0, tide, span_s / 2, cross(tide, spin.rate_rad_s))
    surface = cross(levers.pressure_centre_m, applied(axes, around.surface_force_n))
    return plus(cross(tide, applied(inertia_kg_m2, tide)), surface)


@kernel
def propulsive_n_m(levers: Levers, thrust_n: float, shift_m: Vector, jet_n_m: Vector) -> Vector:
    """Of the engine, whose line of thrust is shifted but stays parallel to body x, and of the jets' pure couples."""
    arm_m = plus(levers.thrust_offset_m, _boxed(shift_m, levers.engine_travel_m))
    return plus(cross(arm_m, (thrust_n, 0.0, 0.0)), _boxed(jet_n_m, levers.jet_torque_n_m))


@kernel
def _boxed(vector: Vector, bound: float) -> Vector:
    x, y, z = vector
    return min(max(x, -bound), bound), min(max(y, -bound), bound), min(max(z, -bound), bound)
