"""Sequential QP. Every iterate keeps the slew limit, so the search may stop anywhere."""

from typing import NamedTuple

import numpy as np

from flightsw._orbit.vectors import Array
from flightsw._planner.problem import Course, Problem
from flightsw._planner.sphere import stepped
from flightsw._planner.subproblem import Multipliers, Step, Subproblem
from flightsw._planner.transcription import TIME

_MODEST = 20.0  # times enough: the gain of a step that no trust region has cut short


class Solution(NamedTuple):
    course: Course
    multipliers: Multipliers
    iterations: int


def optimise(problem: Problem, course: Course, multipliers: Multipliers, enough: float, most_steps: int) -> Solution:
    """Improve the course until a step would gain less than `enough`, in km/s."""
    course, damping, iterations = problem.recourse(course), 0.0, 0
    while iterations < most_steps and np.isfinite(course.cost):
        iterations += 1
        subproblem = Subproblem(problem, course, multipliers, damping)
        if (step := subproblem.solve()) is None:
            break
        tolerance = enough + 0.01 * problem.penalty(step.values)
        better, length = _search(problem, course, subproblem, step)
        gain = course.cost - better.cost
        multipliers = Multipliers(
            *(old + max(length, 0.25) * (new - old) for old, new in zip(multipliers, step.multipliers))
        )
        course = better
        if gain < tolerance and (abs(step.gain) < 4.0 * tolerance or length == 1.0):
            break
        plain = damping == 0.0 and length == 1.0 and not problem.conditions
        if plain and gain < _MODEST * enough and abs(gain - step.gain) < enough:
            break  # the model held all the way to its optimum, so the next step would gain less than its error
        damping = damping / 4.0 if length == 1.0 and gain > 0.5 * step.gain else max(0.05, damping / max(length, 0.2))
        if damping > 100.0:
            break
    return Solution(problem.recourse(course), multipliers, iterations)


def _search(problem: Problem, course: Course, subproblem: Subproblem, step: Step) -> tuple[Course, float]:
    """Backtrack along the step, bent by a second-order correction if the conditions' curvature spoils it."""
    low, high = problem.throttle_bounds or (0.0, 1.0)

    def tried(axis_rad: Array, throttle: Array) -> Course:
        axis = stepped(course.controls.axis, subproblem.path.tangents, axis_rad)
        controls = course.controls._replace(axis=axis, throttle=np.clip(course.controls.throttle + throttle, low, high))
        return problem.course(controls, course.states[:, TIME])

    full = tried(step.axis_rad, step.throttle)
    if course.cost - full.cost > 0.7 * abs(step.gain):
        return full, 1.0
    curved = step
    if len(step.values) and np.isfinite(full.cost):
        curved = subproblem.solve(full.values - step.values) or step
    best, best_length = (full, 1.0) if full.cost < course.cost else (course, 0.0)
    for length in (1.0, 0.5, 0.25, 0.1):
        straight, bent = length * (1.0 - length), length**2
        trial = tried(
            straight * step.axis_rad + bent * curved.axis_rad, straight * step.throttle + bent * curved.throttle
        )
        if trial.cost < best.cost:
            best, best_length = trial, length
        elif best_length > length:
            break
    return best, best_length
