"""Three-vectors as tuples, which kernels keep in registers."""

import math

import numpy as np
from numpy.typing import NDArray

from flightsw._kernels import kernel

Vec3 = tuple[float, float, float]
Array = NDArray[np.float64]
Flags = NDArray[np.bool_]


@kernel
def row(vectors: Array, index: int) -> Vec3:
    return vectors[index, 0], vectors[index, 1], vectors[index, 2]


@kernel
def set_row(vectors: Array, index: int, v: Vec3) -> None:
    vectors[index, 0], vectors[index, 1], vectors[index, 2] = v


@kernel
def dot(u: Vec3, v: Vec3) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@kernel
def cross(u: Vec3, v: Vec3) -> Vec3:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@kernel
def norm(v: Vec3) -> float:
    return math.sqrt(dot(v, v))


@kernel
def scaled(a: float, v: Vec3) -> Vec3:
    return a * v[0], a * v[1], a * v[2]


@kernel
def combine(a: float, u: Vec3, b: float, v: Vec3) -> Vec3:
    """a u + b v."""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@kernel
def unit(v: Vec3) -> Vec3:
    """The direction of `v`. A null vector has none, and gets the second axis (transverse, in the orbit frame)."""
    length = norm(v)
    return scaled(1.0 / length, v) if length > 0.0 else (0.0, 1.0, 0.0)


@kernel
def angle_between(u: Vec3, v: Vec3) -> float:
    return math.atan2(norm(cross(u, v)), dot(u, v))


@kernel
def heading(u: Vec3, v: Vec3) -> Vec3:
    """The unit tangent at unit vector `u` of a great circle through `v`; any tangent if they are parallel."""
    normal = cross(u, v)
    if dot(normal, normal) < 1e-24:
        normal = cross(u, (0.0, 0.0, 1.0) if abs(u[2]) < 0.9 else (1.0, 0.0, 0.0))
    return unit(cross(normal, u))


@kernel
def turn_towards(u: Vec3, v: Vec3, most_rad: float) -> Vec3:
    """Unit vector `u` turned towards unit vector `v` by no more than `most_rad`."""
    if angle_between(u, v) <= most_rad:
        return v
    return unit(combine(math.cos(most_rad), u, math.sin(most_rad), heading(u, v)))


@kernel
def slerp(u: Vec3, v: Vec3, fraction: float) -> Vec3:
    """The point `fraction` of the way along the great circle from `u` to `v`."""
    if fraction <= 0.0 or fraction >= 1.0:
        return u if fraction <= 0.0 else v
    turn_rad = fraction * angle_between(u, v)
    return unit(combine(math.cos(turn_rad), u, math.sin(turn_rad), heading(u, v)))
