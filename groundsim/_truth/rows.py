"""Read a flight back from its rows."""

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.constants import EARTH_GM_KM3_S2
from groundsim._truth.flight import COLUMNS
from groundsim._truth.integrator import Motion
from groundsim._truth.vectors import hermite, norm, scaled

TIME, POSITION, VELOCITY, THRUST, AXIS = (COLUMNS.index(name) for name in ("t_s", "x_km", "vx_km_s", "thrust_n", "ux"))


@borrowing
def row_before(rows: NDArray[np.float64], t_s: float, earliest: int) -> int:
    """The row that starts the interval with `t_s` in it, searching on from `earliest`."""
    while earliest < len(rows) - 2 and rows[earliest + 1, TIME] <= t_s:
        earliest += 1
    return earliest


@borrowing
def motion_between(rows: NDArray[np.float64], before: int, t_s: float) -> Motion:
    """By cubics from row to row, which are good to about a kilometre at a low perigee. After the last, it holds."""
    span_s = rows[before + 1, TIME] - rows[before, TIME]
    part = min((t_s - rows[before, TIME]) / span_s, 1.0)
    start, end = vector_in(rows, before, POSITION), vector_in(rows, before + 1, POSITION)
    leaving, arriving = vector_in(rows, before, VELOCITY), vector_in(rows, before + 1, VELOCITY)
    pull, next_pull = scaled(-EARTH_GM_KM3_S2 / norm(start) ** 3, start), scaled(-EARTH_GM_KM3_S2 / norm(end) ** 3, end)
    velocity = hermite(part, span_s, leaving, pull, arriving, next_pull)
    return Motion(t_s, hermite(part, span_s, start, leaving, end, arriving), velocity)


@kernel
def vector_in(rows: NDArray[np.float64], row: int, column: int) -> Vector:
    return rows[row, column], rows[row, column + 1], rows[row, column + 2]
