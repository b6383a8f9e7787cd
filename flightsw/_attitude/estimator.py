"""Attitude and gyro bias from a star tracker and a gyro: a multiplicative filter with steady gains."""

from typing import NamedTuple

from flightsw._attitude.rotations import (
    NULL,
    Quaternion,
    inverse,
    minus,
    plus,
    product,
    renormalised,
    small_rotation,
    vector_part,
)
from flightsw._kernels import inlined
from flightsw._orbit.vectors import Vec3, combine, scaled

_TIME_CONSTANT_S = 60.0  # of a critically damped pair. Longer would pass the gyro's noise, shorter the tracker's


class Reading(NamedTuple):
    """The sensors at the start of a step."""

    t_s: float
    hold_s: float  # how long the answer will be held
    attitude: Quaternion
    rate_rad_s: Vec3


class Estimate(NamedTuple):
    t_s: float
    attitude: Quaternion
    rate_rad_s: Vec3
    bias_rad_s: Vec3


def first_estimate(reading: Reading) -> Estimate:
    return Estimate(reading.t_s, reading.attitude, reading.rate_rad_s, NULL)


@inlined
def updated(estimate: Estimate, reading: Reading) -> Estimate:
    span_s, rate = reading.t_s - estimate.t_s, minus(reading.rate_rad_s, estimate.bias_rad_s)
    turn = small_rotation(scaled(0.5 * span_s, plus(estimate.rate_rad_s, rate)))
    predicted = product(renormalised(estimate.attitude), turn)
    residual = product(inverse(predicted), reading.attitude)
    miss_rad = scaled(2.0 if residual[0] >= 0.0 else -2.0, vector_part(residual))
    attitude = product(predicted, (1.0,) + scaled(span_s * (1.0 / _TIME_CONSTANT_S), miss_rad))
    bias = combine(1.0, estimate.bias_rad_s, -span_s * (1.0 / _TIME_CONSTANT_S**2), miss_rad)
    return Estimate(reading.t_s, attitude, rate, bias)
