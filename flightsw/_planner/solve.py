"""Solve a problem under every limit: clear of what must be kept out of, and with the engine on or off."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array
from flightsw._planner.keepout import SLACK_KM, Keepout, Sides
from flightsw._planner.problem import Condition, Course, Problem
from flightsw._planner.sqp import Solution, optimise
from flightsw._planner.subproblem import Multipliers
from flightsw._planner.throttle import on_or_off, schedule_of

_ROUNDS = 5
_MOST_STEPS = 25


@dataclass
class Solver:
    """Counts the SQP steps of one re-plan."""

    keepout: Keepout
    enough_km_s: float
    iterations: int = 0

    def free(self, problem: Problem, course: Course, prices: Array) -> Solution:
        """The optimum with nothing kept out of. `prices` guess the multipliers of the problem's own conditions."""
        return self._optimise(problem, course, Multipliers(prices, np.zeros(len(course.pushes_km_s))))

    def clear(self, problem: Problem, solution: Solution) -> Solution:
        """The nearest optimum that keeps out, or else the one that intrudes least."""
        if self._gates(solution.course, Sides.NEAREST)[1] <= SLACK_KM:
            return solution
        tried = []
        for sides in self.keepout.choices():
            tried.append(self._pushed_out(problem, solution, sides))
            if tried[-1][1] <= SLACK_KM:
                break
        return min(tried, key=lambda attempt: attempt[1])[0]

    def switched(self, problem: Problem, solution: Solution, generous: bool = False) -> tuple[Schedule, Course]:
        """With the engine on or off, polished if the problem has conditions that rounding may have spoilt."""
        burns = on_or_off(problem.model, solution.course, self.keepout.request.limits, generous)
        problem = replace(problem, softness=0.0, throttle_bounds=(burns.low, burns.high))
        course, gates = solution.course, self._gates(solution.course, Sides.NEAREST)[0]
        if not np.array_equal(burns.throttle, course.controls.throttle):
            solution = solution._replace(
                course=problem.recourse(problem.flown(course.controls._replace(throttle=burns.throttle)))
            )
        if problem.conditions or gates:
            solution = self._pushed_out(problem, self._gated(problem, solution, gates), Sides.NEAREST)[0]
        course = problem.settled(solution.course)
        return schedule_of(course, burns.leads), course

    def _pushed_out(self, problem: Problem, solution: Solution, sides: Sides) -> tuple[Solution, float]:
        """The passages move as the course does, so they are found afresh in each round. Also the intrusion left."""
        gates, intrusion_km = self._gates(solution.course, sides)
        best = solution, self._gates(solution.course, Sides.NEAREST)[1]
        for _ in range(_ROUNDS):
            if intrusion_km <= SLACK_KM:
                break
            solution = self._gated(problem, solution, gates)
            unmet_km = _intrusion_km(solution.course, gates)
            if (left_km := self._gates(solution.course, Sides.NEAREST)[1]) < best[1]:
                best = solution, left_km
            if unmet_km > 3.0 * SLACK_KM:  # the engine cannot meet even these
                break
            gates, intrusion_km = self._gates(solution.course, Sides.NEAREST if sides is Sides.NEAREST else Sides.HELD)
        return best

    def _gates(self, course: Course, sides: Sides) -> tuple[tuple[Condition, ...], float]:
        gates = self.keepout.conditions(course, sides) if math.isfinite(course.cost) else ()
        return gates, _intrusion_km(course, gates)

    def _gated(self, problem: Problem, solution: Solution, gates: tuple[Condition, ...]) -> Solution:
        own, prices = len(problem.weights), np.append(solution.multipliers.conditions, np.zeros(len(gates)))
        gated = replace(problem, conditions=problem.conditions + gates)
        course, multipliers, steps = self._optimise(
            gated, solution.course, solution.multipliers._replace(conditions=prices)
        )
        return Solution(
            course._replace(values=course.values[:own]),
            multipliers._replace(conditions=multipliers.conditions[:own]),
            steps,
        )

    def _optimise(self, problem: Problem, course: Course, multipliers: Multipliers) -> Solution:
        solution = optimise(problem, course, multipliers, self.enough_km_s, _MOST_STEPS)
        self.iterations += solution.iterations
        return solution


def _intrusion_km(course: Course, gates: tuple[Condition, ...]) -> float:
    return max((-float(gate.values(course.states[gate.node])[0]) for gate in gates), default=0.0)
