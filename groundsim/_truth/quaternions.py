"""Attitude as a quaternion (w, x, y, z) from body axes to the inertial frame, and its direction cosines."""

import numpy as np
from numpy.typing import NDArray

from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.vectors import blend, cross, dot

Quaternion = tuple[float, float, float, float]
Matrix = tuple[Vector, Vector, Vector]


@kernel
def body_axes(attitude: Quaternion) -> Matrix:
    """Body x, y and z in the inertial frame. As a matrix, they take inertial components to the body's."""
    w, x, y, z = attitude
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)),
        (2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)),
        (2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)),
    )


def attitude_of(axes: NDArray[np.float64]) -> Quaternion:
    """The inverse of `body_axes`, by Shepperd's method: the largest row of 4 q q^T lies along q."""
    trace, skew = np.trace(axes), (axes - axes.T)[(1, 2, 0), (2, 0, 1)]
    outer = np.block([[1 + trace, skew], [skew[:, np.newaxis], axes + axes.T + (1 - trace) * np.eye(3)]])
    largest = outer[np.argmax(np.diag(outer))]
    w, x, y, z = (largest / np.linalg.norm(largest)).tolist()
    return w, x, y, z


@kernel
def applied(matrix: Matrix, vector: Vector) -> Vector:
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


@kernel
def turned(attitude: Quaternion, rotation_rad: Vector) -> Quaternion:
    """After a rotation about body axes, by a series that holds to 1e-12 up to 10 degrees.

    One Newton step takes out any error of length that the `attitude` came with, so none builds up.
    """
    w, x, y, z = attitude
    v, scale = (x, y, z), 1.5 - 0.5 * ((w * w + x * x) + (y * y + z * z))
    square = dot(rotation_rad, rotation_rad)
    cosine = (1 - square * (1 / 8)) + square * square * (1 / 384 - square * (1 / 46080))  # of half the angle
    gain = (1 / 2 - square * (1 / 48)) + square * square * (1 / 3840 - square * (1 / 645120))  # its sine over the angle
    moved = blend(scale * cosine, v, scale * gain, blend(w, rotation_rad, 1.0, cross(v, rotation_rad)))
    return (scale * cosine * w - scale * gain * dot(v, rotation_rad),) + moved
