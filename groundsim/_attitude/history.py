"""The body's state at every step of one profile, and what the orbit and the log take from it."""

import math

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from groundsim._truth.body import Spin
from groundsim._truth.flight import COLUMNS, Knots
from groundsim._truth.pointing import commanded_axis, great_circle
from groundsim._truth.quaternions import Quaternion, body_axes, turned
from groundsim._truth.rows import AXIS, THRUST, TIME, vector_in
from groundsim._truth.torques import surroundings_at
from groundsim._truth.vectors import blend, dot, minus, norm

Array = NDArray[np.float64]

ATTITUDE, RATE, MAY_FIRE, JETS, WHEELS = 0, 4, 7, 8, 9
"""Columns. `MAY_FIRE` and the jets' impulse are for the step that follows; wheel speeds are in rpm."""

_KNOT_GAP_S = 60.0
_STRAY_RAD = 5e-5  # 10 arcseconds
_WIDTH = len(COLUMNS)


@kernel
def spin_in(history: Array, step: int) -> Spin:
    return Spin((history[step, ATTITUDE],) + vector_in(history, step, ATTITUDE + 1), vector_in(history, step, RATE))


@kernel
def true_knots(
    wished: Knots, rows_s: Array, times_s: Array, history: Array, surroundings: Array, surveyed: int, panel_rad: float
) -> Knots:
    """The path that the thrust axis really took, with knots at `rows_s`, at each cut of the engine, and between."""
    knots_s = _knot_times_s(rows_s, times_s, history)
    count, span = len(knots_s), 0
    knots = Knots(False, knots_s, np.empty((count, 3)), np.zeros(count, np.bool_), np.ones(count))
    for knot, t_s in enumerate(knots_s):
        knots.axis[knot, 0], knots.axis[knot, 1], knots.axis[knot, 2] = body_axes(_attitude(times_s, history, t_s))[0]
        if knot < count - 1:
            while wished.t_s[span + 1] <= t_s:
                span += 1
            step, _ = _locate(times_s, (t_s + knots_s[knot + 1]) / 2)
            knots.firing[knot] = wished.firing[span] and history[step, MAY_FIRE] > 0
            hinge = body_axes(spin_in(history, step).attitude)[2]
            sun = surroundings_at(surroundings, step // surveyed).sun
            knots.power[knot] = min(math.sqrt(max(1 - dot(hinge, sun) ** 2, 0.0)) / math.cos(panel_rad), 1.0)
    return _thinned(knots, rows_s)


@kernel
def logged_rows(rows: Array, rows_s: Array, times_s: Array, history: Array) -> Array:
    """Those of the orbit's `rows` that are at `rows_s` or change the thrust, with the attitude and the wheel speeds."""
    logged, count, due = np.empty((len(rows), _WIDTH + 4 + history.shape[1] - WHEELS)), 0, 0
    for row in range(len(rows)):
        t_s = rows[row, TIME]
        while due < len(rows_s) - 1 and rows_s[due] < t_s:
            due += 1
        if row == 0 or rows_s[due] == t_s or rows[row, THRUST] != rows[row - 1, THRUST]:
            attitude, (step, part) = _attitude(times_s, history, t_s), _locate(times_s, t_s)
            for column in range(AXIS):
                logged[count, column] = rows[row, column]
            for column, value in enumerate(body_axes(attitude)[0] + attitude):
                logged[count, AXIS + column] = value
            for column in range(WHEELS, history.shape[1]):
                speed_rpm = (1 - part) * history[step, column] + part * history[step + 1, column]
                logged[count, _WIDTH + 4 + column - WHEELS] = speed_rpm
            count += 1
    return logged[:count]


@kernel
def _thinned(knots: Knots, rows_s: Array) -> Knots:
    """Without the knots between two rows, wherever the orbit could not tell. Each would cost an integration step."""
    kept, first, row = np.ones(len(knots.t_s), np.bool_), 0, 1
    for last in range(1, len(kept)):
        if knots.t_s[last] >= rows_s[row]:
            if _is_steady(knots, first, last):
                for knot in range(first + 1, last):
                    kept[knot] = False
            first, row = last, row + 1
    count = 0
    for knot in range(len(kept)):
        if kept[knot]:
            knots.t_s[count] = knots.t_s[knot]
            knots.firing[count], knots.power[count] = knots.firing[knot], knots.power[knot]
            knots.axis[count, 0], knots.axis[count, 1], knots.axis[count, 2] = vector_in(knots.axis, knot, 0)
            count += 1
    return Knots(False, knots.t_s[:count], knots.axis[:count], knots.firing[:count], knots.power[:count])


@borrowing
def _is_steady(knots: Knots, first: int, last: int) -> bool:
    """Whether the firing and the power hold between two knots, and the axis keeps to one even turn."""
    start, end = vector_in(knots.axis, first, 0), vector_in(knots.axis, last, 0)
    turn = great_circle(False, knots.t_s[first], start, knots.t_s[last], end)
    for knot in range(first + 1, last):
        stray_rad = norm(minus(vector_in(knots.axis, knot, 0), commanded_axis(turn, knots.t_s[knot])))
        if (
            stray_rad > _STRAY_RAD
            or knots.firing[knot] != knots.firing[first]
            or knots.power[knot] != knots.power[first]
        ):
            return False
    return True


@kernel
def _knot_times_s(rows_s: Array, times_s: Array, history: Array) -> Array:
    knots_s, step = [rows_s[0]], 1
    for row in range(1, len(rows_s)):
        parts = math.ceil((rows_s[row] - rows_s[row - 1]) / _KNOT_GAP_S)
        for left in range(parts - 1, -1, -1):
            t_s = rows_s[row] - (rows_s[row] - rows_s[row - 1]) * left / parts
            while step < len(times_s) - 1 and times_s[step] < t_s:
                if history[step, MAY_FIRE] != history[step - 1, MAY_FIRE] and times_s[step] > knots_s[-1]:
                    knots_s.append(times_s[step])
                step += 1
            knots_s.append(t_s)
    return np.array(knots_s)


@borrowing
def _attitude(times_s: Array, history: Array, t_s: float) -> Quaternion:
    step, part = _locate(times_s, t_s)
    since_s, spin = t_s - times_s[step], spin_in(history, step)
    rotation = blend(since_s * (1 - part / 2), spin.rate_rad_s, since_s * part / 2, vector_in(history, step + 1, RATE))
    return turned(spin.attitude, rotation)


@borrowing
def _locate(times_s: Array, t_s: float) -> tuple[int, float]:
    """The step that holds this time, and the part of it that has passed."""
    steps = (t_s - times_s[0]) / (times_s[-1] - times_s[0]) * (len(times_s) - 1)
    step = min(int(steps), len(times_s) - 2)
    return step, steps - step
