"""A rigid body with reaction wheels."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import inlined, kernel
from flightsw.messages import Vector
from groundsim._truth.quaternions import Matrix, Quaternion, applied, turned
from groundsim._truth.vectors import ZERO, blend, cross, dot, minus, plus

RPM_PER_RAD_S = 60 / math.tau

Rotors = NDArray[np.void]
ROTOR = np.dtype([("axis", float, 3), ("momentum_n_m_s", float), ("failed", bool)], align=True)
"""A wheel's momentum about its axis is absolute: it includes the share that comes from turning with the body."""

_FRICTION_SHARE = 0.02  # of the motor's torque. A working drive makes up for it


class Body(NamedTuple):
    inertia_kg_m2: Matrix  # with the wheels locked
    platform_kg_m2: Matrix  # less each wheel's inertia about its own axis
    platform_inverse: Matrix
    wheel_kg_m2: float
    wheel_torque_n_m: float
    wheel_limit_rad_s: float


class Spin(NamedTuple):
    attitude: Quaternion
    rate_rad_s: Vector  # in body axes


def body_of(inertia_kg_m2: Matrix, rotors: Rotors, wheel_kg_m2: float, torque_n_m: float, limit_rpm: float) -> Body:
    locked = np.array(inertia_kg_m2, float)
    platform = locked - wheel_kg_m2 * rotors["axis"].T @ rotors["axis"]
    matrices = _matrix(locked), _matrix(platform), _matrix(np.linalg.inv(platform))
    return Body(*matrices, float(wheel_kg_m2), float(torque_n_m), limit_rpm / RPM_PER_RAD_S)


def rotors_at_rest(axes: list[Vector]) -> Rotors:
    rotors = np.zeros(len(axes), ROTOR)
    rotors["axis"] = axes
    return rotors


@borrowing
def wheel_rad_s(body: Body, rotors: Rotors, index: int, rate_rad_s: Vector) -> float:
    """A wheel's speed relative to the body."""
    momentum: float = rotors[index]["momentum_n_m_s"]
    return momentum * (1 / body.wheel_kg_m2) - dot(_axis(rotors, index), rate_rad_s)


@borrowing
def spun(
    body: Body, rotors: Rotors, start: Spin, motor_n_m: NDArray[np.float64], torque_n_m: Vector, span_s: float
) -> Spin:
    """The body after `span_s` of steady motor commands and outside torque. Also moves the `rotors` on."""
    stored, reaction, per_rad_s = ZERO, ZERO, body.wheel_kg_m2 / span_s
    for index in range(len(rotors)):
        rotor, speed = rotors[index], wheel_rad_s(body, rotors, index, start.rate_rad_s)
        if rotor["failed"]:
            motor = _within(-speed * per_rad_s, _FRICTION_SHARE * body.wheel_torque_n_m)
        else:
            least = _within((-body.wheel_limit_rad_s - speed) * per_rad_s, body.wheel_torque_n_m)
            most = _within((body.wheel_limit_rad_s - speed) * per_rad_s, body.wheel_torque_n_m)
            motor = min(max(motor_n_m[index], least), most)
        stored = blend(1.0, stored, rotor["momentum_n_m_s"], _axis(rotors, index))
        reaction = blend(1.0, reaction, motor, _axis(rotors, index))
        rotor["momentum_n_m_s"] += motor * span_s
    return _runge_kutta(body, start, stored, reaction, torque_n_m, span_s)


@inlined
def _runge_kutta(body: Body, start: Spin, stored: Vector, storing: Vector, torque: Vector, span_s: float) -> Spin:
    """The classical fourth-order step for the rate, then Simpson's rule and the coning term for the attitude.

    The wheels' momentum is `stored` at the start, and grows at the rate `storing`. Each stage carries the whole
    momentum beside the rate, so that it waits for the last one through one matrix and not two.
    """
    half_s, inverse, rate = span_s / 2, body.platform_inverse, start.rate_rad_s
    momentum, driven = plus(applied(body.platform_kg_m2, rate), stored), applied(inverse, minus(torque, storing))
    midway = blend(1.0, momentum, half_s, torque), blend(1.0, rate, half_s, driven)
    end = blend(1.0, momentum, span_s, torque), blend(1.0, rate, span_s, driven)
    gyroscopic, first = _gyroscopic(inverse, (momentum, rate), 0.0, ZERO, ZERO)
    gyroscopic, second = _gyroscopic(inverse, midway, half_s, gyroscopic, first)
    gyroscopic, third = _gyroscopic(inverse, midway, half_s, gyroscopic, second)
    _, fourth = _gyroscopic(inverse, end, span_s, gyroscopic, third)
    sixth_s, between = span_s * (1 / 6), plus(second, third)
    change = blend(span_s, driven, sixth_s, plus(blend(1.0, first, 2.0, between), fourth))
    swept = blend(span_s, midway[1], span_s * sixth_s, plus(first, between))
    # The coning term is of third order, so the acceleration midway is good enough for it.
    coning = cross(midway[1], plus(driven, second))
    return Spin(turned(start.attitude, blend(1.0, swept, span_s * half_s * sixth_s, coning)), plus(rate, change))


@kernel
def _gyroscopic(
    inverse: Matrix, driven: tuple[Vector, Vector], span_s: float, torque_n_m: Vector, acceleration: Vector
) -> tuple[Vector, Vector]:
    """Euler's torque H x w and the acceleration that it gives, after the last stage's have acted for `span_s`."""
    momentum_n_m_s, rate_rad_s = driven
    torque_n_m = cross(blend(1.0, momentum_n_m_s, span_s, torque_n_m), blend(1.0, rate_rad_s, span_s, acceleration))
    return torque_n_m, applied(inverse, torque_n_m)


@borrowing
def _axis(rotors: Rotors, index: int) -> Vector:
    axis = rotors[index]["axis"]
    return axis[0], axis[1], axis[2]


@kernel
def _within(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)


def _matrix(array: NDArray[np.float64]) -> Matrix:
    x, y, z = ((a, b, c) for a, b, c in array.tolist())
    return x, y, z
