"""One step of sequential QP: a quadratic model under the limits.

Each condition adds an unknown shortfall and a dense row. Each slew limit ties two neighbours, and adds its own
curvature, weighted by its multiplier. Most limits are far from binding, so the QP holds only the rows that a step with
no limits comes near, and takes in any others that its solution breaks.
"""

from typing import NamedTuple

import numpy as np

from flightsw._orbit.vectors import Array, Flags
from flightsw._planner.band import Band
from flightsw._planner.problem import Course, Problem
from flightsw._planner.program import Objective, Optimum, Program
from flightsw._planner.quadratic import quadratic_of
from flightsw._planner.transcription import TIME
from flightsw._planner.turning import easing_rows, slew_rows

# A row's length sets ADMM's penalty on it, which is best high on a row that binds and low on one that does not.
_BINDING, _SLACK, _BOX, _EQUALITY, _INEQUALITY = 10.0, 2.5, 1.0, 3.0, 10.0
_NEAR, _AT, _BROKEN = 0.55, 0.98, 1.1  # of a limit
_FEW = 0.01  # of the rows that are held: so many broken ones are left to the rate limiter
_SLIGHT = 1e-6  # of the largest multiplier
_RESUMPTIONS = 3
_WIDENINGS = 2


class Multipliers(NamedTuple):
    conditions: Array
    slew: Array  # of each interval's limit, per radian


class Step(NamedTuple):
    axis_rad: Array
    throttle: Array
    values: Array  # of the conditions, as the linear model predicts them
    gain: float  # predicted fall in cost
    multipliers: Multipliers


class Subproblem:
    def __init__(self, problem: Problem, course: Course, multipliers: Multipliers, damping: float) -> None:
        self._problem, self._course = problem, course
        self._model = model = quadratic_of(problem, course, multipliers.conditions, damping)
        self.path, size, count = model.path, len(model.gradient), len(model.rows)
        t_s = course.states[:, TIME]
        most_rad = problem.most_turn_rad(course.controls, t_s)
        along, across = slew_rows(model.path, most_rad, damping)
        easing = easing_rows(model.path, t_s, most_rad, problem.agility.most_change_rad_s(t_s))
        places, middle = np.arange(size - len(model.live), size), 0.5 * (model.low + model.high)
        self._bands = along, across, easing, Band(places, np.ones((len(places), 1)), -middle, model.high - middle)
        self._dense = np.hstack([model.rows, -np.eye(count)])

        scales = np.sqrt(model.unit / np.append(model.curvature, problem.weights))
        if problem.axis is not None:
            scales[:2] = 0.0
        gradient = np.append(model.gradient + model.idling, np.zeros(count)) / model.unit
        prices, slew = multipliers.conditions / model.unit, multipliers.slew / model.unit
        bent = slew > _SLIGHT * slew.max(initial=0.0)
        self._objective = Objective(gradient, scales, across.only(bent), (slew / np.sin(most_rad))[bent])

        pull = -gradient - prices @ self._dense
        pull[along.columns[:, 0]] += slew
        pull[2 : 2 * len(slew) + 2] -= (slew[:, None] * along.entries[:, 2:]).ravel()
        free = pull * scales**2
        self._kept = [_near(band, free) for band in self._bands[:-1]] + [np.ones(len(places), bool)]
        self._kept[0] |= bent
        boxed = (free[places] - np.clip(free[places], model.low, model.high)) / scales[places] ** 2
        self._set_up([slew, np.zeros(len(slew)), np.zeros(len(easing.now)), boxed, prices], np.zeros(len(scales)))

    def solve(self, offsets: Array | float = 0.0) -> Step | None:
        """The best step. `offsets` are added to the conditions' values, for a second-order correction."""
        values = self._course.values + offsets
        if not np.isfinite(values).all():
            return None
        optimum = self._optimum(values)
        for _ in range(_WIDENINGS):
            if optimum is None or self._serves(optimum.step):
                break
            self._kept = [kept | _near(band, optimum.step) for band, kept in zip(self._bands, self._kept)]
            self._set_up(optimum.duals, optimum.step)
            optimum = self._optimum(values)
        return optimum and self._step(optimum, values)

    def _serves(self, step: Array) -> bool:
        """Whether the rows that were left out make next to no difference."""
        limits = list(zip(self._bands[:-1], self._kept))
        broken = sum(
            np.count_nonzero(~kept & (np.abs(band.after(step)) > _BROKEN * band.most)) for band, kept in limits
        )
        return bool(broken <= _FEW * sum(np.count_nonzero(kept) for _, kept in limits))

    def _set_up(self, duals: list[Array], step: Array) -> None:
        bands = [band.only(kept) for band, kept in zip(self._bands, self._kept)]
        lengths: list[Array | float] = [
            *(np.where(np.abs(band.now) > _AT * band.most, _BINDING, _SLACK) for band in bands[:-1]),
            _BOX,
            np.where(self._problem.one_sided > 0.0, _INEQUALITY, _EQUALITY),
        ]
        self._program = Program(self._objective, bands, self._dense, lengths)
        self._program.start_from([*(each[kept] for each, kept in zip(duals, self._kept)), duals[-1]], step)

    def _optimum(self, values: Array) -> Optimum | None:
        """With a dual for every row, kept or not. ADMM goes on until its step at least promises a gain."""
        self._program.bound_dense(-values, np.where(self._problem.one_sided > 0.0, np.inf, -values))
        optimum = self._program.solve()
        for _ in range(_RESUMPTIONS):
            if optimum is None or optimum.converged or self._predicted(optimum.step, values)[1] > 0.0:
                break
            optimum = self._program.solve()
        if optimum is None:
            return None
        duals = [np.zeros(len(kept)) for kept in self._kept]
        for every, kept, found in zip(duals, self._kept, optimum.duals):
            every[kept] = found
        return optimum._replace(duals=[*duals, optimum.duals[-1]])

    def _predicted(self, step: Array, values: Array) -> tuple[Array, float]:
        """The conditions' values after a step, and its gain."""
        problem, model = self._problem, self._model
        step = step[: len(model.gradient)]
        predicted = values + model.rows @ step
        gain = problem.penalty(self._course.values) - problem.penalty(predicted)
        return predicted, gain - float(model.gradient @ step + 0.5 * model.curvature @ step**2)

    def _step(self, optimum: Optimum, values: Array) -> Step:
        model, (along, across, *_, conditions) = self._model, optimum.duals
        throttle, turns = np.zeros(len(along)), 2 * len(along) + 2
        throttle[model.live] = optimum.step[turns : len(model.gradient)]
        multipliers = Multipliers(model.unit * conditions, model.unit * np.hypot(along, across))
        return Step(optimum.step[:turns].reshape(-1, 2), throttle, *self._predicted(optimum.step, values), multipliers)


def _near(band: Band, step: Array) -> Flags:
    """The rows that come near their limit, before or after a step, and their neighbours."""
    near: Flags = np.maximum(np.abs(band.now), np.abs(band.after(step))) > _NEAR * band.most
    near[1:] |= near[:-1]
    near[:-1] |= near[1:]
    return near
