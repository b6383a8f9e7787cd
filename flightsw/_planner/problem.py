"""The optimal-control problem over a span of longitudes, as sequential QP takes it. Costs are in km/s."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Array, Vec3
from flightsw._planner.agility import Agility, turns_rad
from flightsw._planner.sphere import limited
from flightsw._planner.transcription import MASS, STATES, TIME, Controls, simulate

_MOST_TURN_RAD = math.radians(80.0)  # in one interval, which one Runge-Kutta step must resolve
_SETTLINGS, _FIT = 6, 1.00002
_STEPS = np.array([1e-3, 1e-7, 1e-7, 1e-7, 1e-7, 1e-2, 1e-4, 0.0])


class Condition(NamedTuple):
    """Values of one node's state that should be zero or, if `one_sided`, not negative.

    They are elastic, so that no QP is infeasible: a shortfall costs half its square times its weight.
    """

    node: int
    values: Callable[[Array], Array]
    weights: Array
    one_sided: bool = False

    def gradients(self, state: Array) -> Array:
        here = self.values(state)
        gradients = np.zeros((len(here), STATES))
        for column in np.flatnonzero(_STEPS):
            moved = state.copy()
            moved[column] += _STEPS[column]
            gradients[:, column] = (self.values(moved) - here) / _STEPS[column]
        return gradients


class Course(NamedTuple):
    """Controls within the slew limit, and what follows from them."""

    controls: Controls
    states: Array
    pushes_km_s: Array
    values: Array  # of all the conditions
    cost: float


@dataclass(frozen=True)
class Problem:
    """Least `costate` . final state + `price` * velocity change + the conditions' penalties."""

    model: Model
    start: Array
    axis: Vec3 | None  # at the first node, if it is given
    agility: Agility
    costate: Array
    price: float
    softness: float  # as in the averaged problem
    conditions: tuple[Condition, ...] = ()
    throttle_bounds: tuple[Array, Array] | None = None

    @cached_property
    def weights(self) -> Array:
        return np.concatenate([np.empty(0), *(condition.weights for condition in self.conditions)])

    @cached_property
    def one_sided(self) -> Array:
        """1 for each value that may be positive, else 0."""
        sides = (np.full(len(condition.weights), condition.one_sided) for condition in self.conditions)
        return np.concatenate([np.empty(0), *sides])

    def penalty(self, values: Array) -> float:
        return float(0.5 * self.weights @ np.where(self.one_sided > 0.0, np.minimum(values, 0.0), values) ** 2)

    def most_turn_rad(self, controls: Controls, t_s: Array) -> Array:
        frame_turn_rad = np.diff(controls.longitude_rad) if controls.orbit_frame else None
        return np.minimum(self.agility.most_turn_rad(self.model, t_s, controls.axis, frame_turn_rad), _MOST_TURN_RAD)

    def course(self, controls: Controls, t_s: Array) -> Course:
        return self.flown(self.limited(controls, t_s))

    def limited(self, controls: Controls, t_s: Array) -> Controls:
        """Behind a rate limiter, which takes the nodes' times to be `t_s`."""
        axis = controls.axis.copy()
        if self.axis is not None:
            axis[0] = self.axis
        most_rad, most_change_rad_s = self.most_turn_rad(controls, t_s), self.agility.most_change_rad_s(t_s)
        return controls._replace(axis=limited(axis, np.diff(t_s), most_rad, most_change_rad_s))

    def flown(self, controls: Controls) -> Course:
        states, pushes = simulate(self.model, self.start, controls)
        if not (np.isfinite(states[-1]).all() and states[-1, MASS] > 0.0 and (np.diff(states[:, TIME]) > 0.0).all()):
            return Course(controls, states, pushes, np.full(len(self.weights), math.nan), math.inf)
        values = np.concatenate([np.empty(0), *(each.values(states[each.node]) for each in self.conditions)])
        throttle = controls.throttle
        cost = self.costate @ (states[-1] - self.start) + self.penalty(values)
        delta_v_km_s = self.model.exhaust_km_s * math.log(self.start[MASS] / states[-1, MASS])
        cost += self.price * (delta_v_km_s - self.softness * pushes @ (throttle * (1.0 - throttle)))
        return Course(controls, states, pushes, values, float(cost) if math.isfinite(cost) else math.inf)

    def recourse(self, course: Course) -> Course:
        """The same controls, with the limiter on the times that they gave."""
        return self.course(course.controls, course.states[:, TIME])

    def settled(self, course: Course) -> Course:
        """Limited until the turns fit the times that they give, which the limiter itself moves a little."""
        for _ in range(_SETTLINGS):
            if not (turns_rad(course.controls.axis) > self.agility.slew * np.diff(course.states[:, TIME]) * _FIT).any():
                break
            course = self.recourse(course)
        return course
