"""The quadratic model of a problem about a course.

Its unknowns are two tangent steps of each axis, then a step of each throttle that may move. The dynamics are eliminated
by the adjoint, which leaves a diagonal curvature: for an axis, that of the unit sphere.
"""

from typing import NamedTuple

import numpy as np

from flightsw._orbit.vectors import Array
from flightsw._planner.band import Indices
from flightsw._planner.problem import Course, Problem
from flightsw._planner.sensitivity import END, START, THROTTLE, linearise, sweep
from flightsw._planner.sphere import Path, path_of
from flightsw._planner.transcription import MASS

_IDLE = 0.02  # an idle engine is steered as if at this throttle, so that it points where it would be worth lighting
_FLOOR = 0.02  # of each curvature, relative to what thrust is worth
_SWITCHABLE = 0.5  # conditions can move the switching function by about this part of the primer


class Quadratic(NamedTuple):
    path: Path
    live: Indices  # the intervals whose throttle may move
    low: Array  # bounds on their steps
    high: Array
    gradient: Array
    idling: Array  # added to the gradient to steer the coasts, though it gains nothing
    curvature: Array
    rows: Array  # the conditions' gradients
    unit: float  # the mean worth of an interval's thrust


def quadratic_of(problem: Problem, course: Course, prices: Array, damping: float) -> Quadratic:
    """`prices` are the conditions' multipliers. `damping` adds to the curvature, relative to what thrust is worth."""
    path, throttle, pushes = path_of(course.controls.axis), course.controls.throttle, course.pushes_km_s
    cost, rows = _sensitivities(problem, course, path)
    lagrangian = cost + (prices @ rows.reshape(len(rows), cost.size)).reshape(cost.shape)
    softening = problem.price * problem.softness * pushes * (2.0 * throttle - 1.0)

    # An interval's thrust is worth the length of its primer vector times its velocity change.
    lengthwise = lagrangian[:, THROTTLE] - problem.price * pushes
    worth = np.sqrt(lengthwise**2 + 2.0 * (lagrangian[:, START:THROTTLE] ** 2).sum(axis=1))
    worth += _FLOOR * (worth.mean() + problem.price * pushes.mean())

    low, high = problem.throttle_bounds or (np.zeros_like(throttle), np.ones_like(throttle))
    switching, margin = (lagrangian[:, THROTTLE] + softening) / worth, _SWITCHABLE if len(rows) else 0.0
    held = ((throttle >= high) & (switching < -margin)) | ((throttle <= low) & (switching > margin))
    live = np.flatnonzero(~held & (high > low) & (pushes > 0.0))

    steering = np.maximum(throttle, _IDLE)
    sphere = np.repeat(np.convolve((steering + 0.3 * damping) * worth, [0.5, 0.5]), 2) * (1.0 + damping)
    throttling = 2.0 * problem.price * problem.softness * pushes + (_FLOOR + damping) * worth
    return Quadratic(
        path=path,
        live=live,
        low=(low - throttle)[live],
        high=(high - throttle)[live],
        gradient=np.append(_per_node(cost, throttle), (cost[:, THROTTLE] + softening)[live]),
        idling=np.append(_per_node(lagrangian, steering - throttle), np.zeros(len(live))),
        curvature=np.append(sphere, throttling[live]),
        rows=np.hstack([_per_node(rows, throttle), rows[:, live, THROTTLE]]),
        unit=float(worth.mean()),
    )


def _sensitivities(problem: Problem, course: Course, path: Path) -> tuple[Array, Array]:
    """Of the cost, and of each condition, by each interval's controls."""
    jacobians = linearise(problem.model, course.states, course.controls, path)
    final = problem.costate.copy()
    final[MASS] -= problem.price * problem.model.exhaust_km_s / course.states[-1, MASS]
    gradients = [final[None], *(each.gradients(course.states[each.node]) for each in problem.conditions)]
    nodes = [len(jacobians), *(each.node for each in problem.conditions)]
    swept = sweep(jacobians, np.repeat(nodes, [len(block) for block in gradients]), np.vstack(gradients))
    return swept[0], swept[1:]


def _per_node(sensitivity: Array, throttle: Array) -> Array:
    """From each interval's derivatives at full throttle to those by each node's two steps, flattened."""
    nodes = np.zeros((*sensitivity.shape[:-2], len(throttle) + 1, 2))
    nodes[..., :-1, :] += sensitivity[..., START:END] * throttle[:, None]
    nodes[..., 1:, :] += sensitivity[..., END:THROTTLE] * throttle[:, None]
    return nodes.reshape(*sensitivity.shape[:-2], 2 * len(throttle) + 2)
