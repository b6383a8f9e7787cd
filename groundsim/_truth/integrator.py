"""One step of Fehlberg's Runge-Kutta 7(8) pair, advanced with the eighth-order solution."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.forces import Arc, Forces, acceleration_km_s2
from groundsim._truth.pointing import Wander
from groundsim._truth.sky import Sky
from groundsim._truth.vectors import ZERO, blend, norm

_TOLERANCE = 1e-12  # of position and of velocity, relative, per step

_STAGE_WEIGHTS = (
    (),
    (2 / 27,),
    (1 / 36, 1 / 12),
    (1 / 24, 0, 1 / 8),
    (5 / 12, 0, -25 / 16, 25 / 16),
    (1 / 20, 0, 0, 1 / 4, 1 / 5),
    (-25 / 108, 0, 0, 125 / 108, -65 / 27, 125 / 54),
    (31 / 300, 0, 0, 0, 61 / 225, -2 / 9, 13 / 900),
    (2, 0, 0, -53 / 6, 704 / 45, -107 / 9, 67 / 90, 3),
    (-91 / 108, 0, 0, 23 / 108, -976 / 135, 311 / 54, -19 / 60, 17 / 6, -1 / 12),
    (2383 / 4100, 0, 0, -341 / 164, 4496 / 1025, -301 / 82, 2133 / 4100, 45 / 82, 45 / 164, 18 / 41),
    (3 / 205, 0, 0, 0, 0, -6 / 41, -3 / 205, -3 / 41, 3 / 41, 6 / 41),
    (-1777 / 4100, 0, 0, -341 / 164, 4496 / 1025, -289 / 82, 2193 / 4100, 51 / 82, 33 / 164, 12 / 41, 0, 1),
)
_SOLUTION_WEIGHTS = (0, 0, 0, 0, 0, 34 / 105, 9 / 35, 9 / 35, 9 / 280, 9 / 280, 0, 41 / 840, 41 / 840)
_ERROR_WEIGHTS = (41 / 840, 0, 0, 0, 0, 0, 0, 0, 0, 0, 41 / 840, -41 / 840, -41 / 840)
_NODES = np.array([0, 2 / 27, 1 / 9, 1 / 6, 5 / 12, 1 / 2, 5 / 6, 1 / 6, 2 / 3, 1 / 3, 1, 0, 1])

_STAGES = len(_STAGE_WEIGHTS)
_SOLUTION, _ERROR = _STAGES, _STAGES + 1  # the last two rows of the weights
_WEIGHTS = np.array([row + (0,) * (_STAGES - len(row)) for row in (*_STAGE_WEIGHTS, _SOLUTION_WEIGHTS, _ERROR_WEIGHTS)])


class Motion(NamedTuple):
    t_s: float
    position_km: Vector
    velocity_km_s: Vector


@kernel
def step(forces: Forces, sky: Sky, wander: Wander, arc: Arc, start: Motion, end_s: float) -> tuple[Motion, float]:
    """The motion at `end_s`, and its estimated error as a fraction of the tolerance."""
    span_s = end_s - start.t_s
    rates = np.empty((_STAGES, 6))
    for stage in range(_STAGES):
        position, velocity = _advanced(start.position_km, start.velocity_km_s, span_s, rates, stage)
        acceleration = acceleration_km_s2(
            forces, sky, wander, arc, start.t_s + _NODES[stage] * span_s, position, velocity
        )
        for axis in range(3):
            rates[stage, axis], rates[stage, 3 + axis] = velocity[axis], acceleration[axis]
    position, velocity = _advanced(start.position_km, start.velocity_km_s, span_s, rates, _SOLUTION)
    position_error, velocity_error = _advanced(ZERO, ZERO, span_s, rates, _ERROR)
    error = max(norm(position_error) / norm(position), norm(velocity_error) / norm(velocity))
    return Motion(end_s, position, velocity), error / _TOLERANCE


@borrowing
def _advanced(
    position_km: Vector, velocity_km_s: Vector, span_s: float, rates: NDArray[np.float64], row: int
) -> tuple[Vector, Vector]:
    """The state moved on by the stages' rates, as one row of the weights mixes them."""
    velocity, acceleration = ZERO, ZERO
    for stage in range(min(row, _STAGES)):
        weight = _WEIGHTS[row, stage]
        velocity = blend(1.0, velocity, weight, (rates[stage, 0], rates[stage, 1], rates[stage, 2]))
        acceleration = blend(1.0, acceleration, weight, (rates[stage, 3], rates[stage, 4], rates[stage, 5]))
    return blend(1.0, position_km, span_s, velocity), blend(1.0, velocity_km_s, span_s, acceleration)
