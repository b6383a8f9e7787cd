"""Unit quaternions (w, x, y, z) that take body components to inertial ones, and the vector algebra around them."""

import math

from flightsw._kernels import kernel
from flightsw._orbit.vectors import Array, Vec3, angle_between, combine, cross, dot, heading, norm, scaled

Quaternion = tuple[float, float, float, float]
Matrix = tuple[Vec3, Vec3, Vec3]

NULL = (0.0, 0.0, 0.0)
THRUST_AXIS = (1.0, 0.0, 0.0)


@kernel
def product(a: Quaternion, b: Quaternion) -> Quaternion:
    return (
        (a[0] * b[0] - a[1] * b[1]) - (a[2] * b[2] + a[3] * b[3]),
        (a[0] * b[1] + a[1] * b[0]) + (a[2] * b[3] - a[3] * b[2]),
        (a[0] * b[2] + a[2] * b[0]) + (a[3] * b[1] - a[1] * b[3]),
        (a[0] * b[3] + a[3] * b[0]) + (a[1] * b[2] - a[2] * b[1]),
    )


@kernel
def inverse(q: Quaternion) -> Quaternion:
    return q[0], -q[1], -q[2], -q[3]


@kernel
def vector_part(q: Quaternion) -> Vec3:
    return q[1], q[2], q[3]


@kernel
def rotated(q: Quaternion, v: Vec3) -> Vec3:
    swing = cross(vector_part(q), v)
    return combine(1.0, v, 2.0, combine(q[0], swing, 1.0, cross(vector_part(q), swing)))


@kernel
def small_rotation(rotation_rad: Vec3) -> Quaternion:
    """By series, which holds to 1e-12 up to 10 degrees."""
    square = dot(rotation_rad, rotation_rad)
    cosine = (1.0 - square * (1.0 / 8.0)) + square * square * (1.0 / 384.0 - square * (1.0 / 46080.0))
    gain = (0.5 - square * (1.0 / 48.0)) + square * square * (1.0 / 3840.0 - square * (1.0 / 645120.0))
    return (cosine,) + scaled(gain, rotation_rad)


@kernel
def renormalised(q: Quaternion) -> Quaternion:
    """One Newton step towards unit length, which is all that rounding needs."""
    scale = 1.5 - 0.5 * ((q[0] * q[0] + q[1] * q[1]) + (q[2] * q[2] + q[3] * q[3]))
    return scale * q[0], scale * q[1], scale * q[2], scale * q[3]


@kernel
def quaternion_at(table: Array, index: int) -> Quaternion:
    return table[index, 0], table[index, 1], table[index, 2], table[index, 3]


@kernel
def set_quaternion(table: Array, index: int, q: Quaternion) -> None:
    table[index, 0], table[index, 1], table[index, 2], table[index, 3] = q


@kernel
def turn_rad(u: Vec3, v: Vec3) -> Vec3:
    """The rotation vector of the shortest turn from one unit vector to another."""
    swing = cross(u, v)
    square = dot(swing, swing)
    if square < 2e-3 and dot(u, v) > 0.0:  # the arcsine's series, good to 1e-12
        return scaled(1.0 + square * (1.0 / 6.0 + square * (3.0 / 40.0 + square * (5.0 / 112.0))), swing)
    return scaled(angle_between(u, v), cross(u, heading(u, v)))


@kernel
def plus(u: Vec3, v: Vec3) -> Vec3:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@kernel
def minus(u: Vec3, v: Vec3) -> Vec3:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@kernel
def across(v: Vec3, axis: Vec3) -> Vec3:
    """The part of `v` at right angles to a unit axis."""
    return combine(1.0, v, -dot(v, axis), axis)


@kernel
def capped(v: Vec3, longest: float) -> Vec3:
    return scaled(longest / norm(v), v) if dot(v, v) > longest * longest else v


@kernel
def clipped(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)


@kernel
def times(matrix: Matrix, v: Vec3) -> Vec3:
    return dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)


@kernel
def roll_rotation(angle_rad: float) -> Quaternion:
    return math.cos(0.5 * angle_rad), math.sin(0.5 * angle_rad), 0.0, 0.0
