"""The last days: the same SQP, with the arrival box as elastic conditions at the end.

Over a fixed span it finds the least propellant that ends near the middle of the box, or else the least miss. For least
time the span starts a little short, and grows by what the multipliers say the miss is worth until the box is reached.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from flightsw._orbit.box import box_miss, east_longitude_rad
from flightsw._orbit.constants import DAY_S, EARTH_RAD_S, GEO_KM, MU_KM3_S2
from flightsw._orbit.elements import Equinoctial, mean_motion_rad_s
from flightsw._orbit.model import State
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array
from flightsw._planner.averaged import COSTATE, PHASE_COSTATE, WIDTH
from flightsw._planner.contract import DECLARE_WITHIN, Request
from flightsw._planner.cycle import end_costate, problem_of, sketch_of
from flightsw._planner.goal import Goal
from flightsw._planner.guess import Sketch, best_course
from flightsw._planner.keepout import Keepout
from flightsw._planner.problem import Condition, Course, Problem
from flightsw._planner.shooting import Reference
from flightsw._planner.solve import Solver
from flightsw._planner.sqp import Solution
from flightsw._planner.transcription import MASS, STATES, TIME, Controls
from flightsw._planner.verification import Prediction

_AIM = 0.5  # of the box
_VERIFIED = 0.75 * DECLARE_WITHIN
_FIRM = 8.0
_STIFFNESS = 12.0  # a miss of one box is worth this many times the velocity change that removes it
SOFTNESS = 0.01
HURRY = 3.0  # for least time, the first guess of the primer's length, at a price of 1
_SHORT = 0.02
_LONG_S = 12.0 * DAY_S  # over longer spans, the time that a number of revolutions takes must be held too
_ATTEMPTS = 12
_DEADLINE_S = 600.0  # the unit of lateness


@dataclass(frozen=True)
class Approach:
    """Where the search for an arrival starts: controls, their nodes' times, and the final costate at a price of 1."""

    controls: Controls
    t_s: Array
    costate: Array
    solved_span_s: float = math.inf  # its span when it was last solved


class Outline(NamedTuple):
    approach: Approach
    cost: float  # kilograms of propellant if there is a deadline, else seconds


class Landing(NamedTuple):
    schedule: Schedule
    approach: Approach  # from which a later re-plan can start


class Arrival:
    def __init__(self, request: Request, deadline_s: float | None) -> None:
        self._request, self._deadline_s = request, deadline_s
        self._goal = Goal.of(request.target, request.state.orbit)
        self._stiffness = _STIFFNESS
        self._defect = np.zeros(6)  # final elements and longitude of the time propagator, less the SQP's
        self._solver = Solver(Keepout(request, math.inf, HURRY), 0.0)

    @property
    def iterations(self) -> int:
        return self._solver.iterations

    def from_reference(self, reference: Reference) -> Approach:
        request, priced = self._request, reference.priced
        span_s = max(reference.span_s - (0.0 if priced else _SHORT * min(reference.span_s, _LONG_S)), 1200.0)
        sketch = sketch_of(request, reference, request.state.t_s + span_s)
        price = float(sketch.price[-1] if priced else np.linalg.norm(sketch.primer, axis=1).mean() / HURRY)
        costate = end_costate(request.model, reference, reference.t_s[-1], sketch.longitude_rad[-1]) / price
        course = best_course(problem_of(request, costate, 1.0, reference.blend.softness), sketch)
        return Approach(course.controls, sketch.t_s, costate)

    def solve(self, approach: Approach) -> Landing | None:
        """A verified way into the box, under every limit."""
        for attempt in range(_ATTEMPTS):
            problem, solution = self._fit(approach)
            if not math.isfinite(solution.course.cost):
                return None
            if self._miss(solution.course) <= _AIM:
                solution = self._solver.clear(problem, solution)
            approach, miss = self._approach(problem, solution), self._miss(solution.course)
            if miss <= _AIM and (landing := self._landing(problem, solution, approach)):
                return landing
            if not self._stiffened(stalled=miss > _AIM and 2 * attempt >= _ATTEMPTS):
                approach = self._extended(approach, solution, self._owed_s(approach, solution), spare=0.02)
        return None

    def outline(self, approach: Approach) -> Outline | None:
        """A course with a smooth throttle and nothing kept out of. For least time it may end a few hours short."""
        self._stiffness = _STIFFNESS * (1.0 if self._deadline_s else _FIRM)
        for _ in range(_ATTEMPTS):
            problem, solution = self._fit(approach)
            if not math.isfinite(solution.course.cost):
                return None
            approach, end = self._approach(problem, solution), solution.course.states[-1]
            owed_s = self._owed_s(approach, solution)
            if self._deadline_s is None and owed_s < 2.0 * _SHORT * _LONG_S:
                return Outline(approach, self._spent(end) + owed_s)
            if self._miss(solution.course) <= _AIM:
                return Outline(approach, self._spent(end))
            if not self._stiffened():
                approach = self._extended(approach, solution, max(owed_s - _SHORT * _LONG_S, 0.5 * owed_s), spare=0.0)
        return None

    def _spent(self, end: Array) -> float:
        state = self._request.state
        return float(end[TIME] - state.t_s if self._deadline_s is None else state.mass_kg - end[MASS])

    def _fit(self, approach: Approach) -> tuple[Problem, Solution]:
        problem = self._problem(approach)
        course = problem.course(approach.controls, approach.t_s)
        prices = self._prices(problem, course, approach.costate) if math.isfinite(course.cost) else problem.weights
        return problem, self._solver.free(problem, course, prices)

    def _approach(self, problem: Problem, solution: Solution) -> Approach:
        course, t_s = solution.course, solution.course.states[:, TIME]
        gradients = np.vstack([each.gradients(course.states[-1]) for each in problem.conditions])
        return Approach(course.controls, t_s, solution.multipliers.conditions @ gradients, t_s[-1] - t_s[0])

    def _stiffened(self, stalled: bool = False) -> bool:
        """Spend propellant more freely, once: before the deadline is given up, or when more time has not helped."""
        may = (stalled or self._deadline_s is not None) and self._stiffness == _STIFFNESS
        self._stiffness *= _FIRM if may else 1.0
        return may

    def _landing(self, problem: Problem, solution: Solution, approach: Approach) -> Landing | None:
        """On-off burns that the time propagator confirms. Where it disagrees, the next attempt allows for that."""
        for generous in (False, True):
            schedule, course = self._solver.switched(problem, solution, generous)
            prediction = Prediction.of(self._request.model, self._request.state, schedule)
            if prediction.miss(self._request.target) <= _VERIFIED:
                return Landing(schedule, approach)
        self._defect[:5] = np.nan_to_num(prediction.rows[-1, 1:6] - course.states[-1, :5])
        self._defect[5] = np.nan_to_num(prediction.rows[-1, 6] - course.controls.longitude_rad[-1])
        return None

    def _end(self, node: Array, longitude_rad: float) -> State:
        orbit = Equinoctial(*(node[:5] + self._defect[:5]))
        return State(node[TIME], orbit, longitude_rad + self._defect[5], node[MASS], 0.0)

    def _problem(self, approach: Approach) -> Problem:
        request, goal, end = self._request, self._goal, len(approach.t_s) - 1
        end_s, span_s = float(approach.t_s[-1]), float(approach.t_s[-1] - approach.t_s[0])
        elements, push_km_s2 = np.array(request.state.orbit), request.model.thrust_kn / request.state.mass_kg
        radius_km, tolerances = request.target.a_km or elements[0], goal.tolerances
        box_km_s = math.sqrt(MU_KM3_S2 / radius_km) * goal.efforts(elements) * tolerances

        def misses(state: Array) -> Array:
            return goal.misses(state[:5] + self._defect[:5]) / tolerances

        def early(state: Array) -> Array:
            return (end_s - state[TIME : TIME + 1]) / _DEADLINE_S

        conditions = [Condition(end, misses, self._stiffness * box_km_s)]
        if request.target.longitude_deg is not None:
            conditions.append(self._in_slot(approach, request.target.longitude_deg))
        elif self._deadline_s is not None or span_s > _LONG_S:
            conditions.append(Condition(end, early, np.array([_DEADLINE_S * push_km_s2])))

        ring_until_s = end_s - 0.7 * request.limits.ring_grace_days * DAY_S
        self._solver.keepout = replace(self._solver.keepout, ring_until_s=ring_until_s)
        self._solver.enough_km_s = 0.02 * box_km_s.min() + 1e-4 * span_s * push_km_s2
        return replace(problem_of(request, np.zeros(STATES), 1.0, SOFTNESS), conditions=tuple(conditions))

    def _in_slot(self, approach: Approach, slot_deg: float) -> Condition:
        """At a given true longitude the slot sets the time of day, and the approach's end says which day."""
        model, end_s, longitude_rad = self._request.model, approach.t_s[-1], approach.controls.longitude_rad[-1]
        width_rad = math.radians(self._request.target.tolerance.longitude_deg)

        def off_slot(state: Array) -> Array:
            turned_rad = EARTH_RAD_S * (state[TIME] - end_s)
            east_rad = east_longitude_rad(model, self._end(state, longitude_rad)) + turned_rad
            return np.array([(math.remainder(east_rad - math.radians(slot_deg), math.tau) - turned_rad) / width_rad])

        drift_km_s = width_rad * GEO_KM / max(end_s - approach.t_s[0], DAY_S)
        return Condition(len(approach.t_s) - 1, off_slot, np.array([self._stiffness * drift_km_s]))

    def _prices(self, problem: Problem, course: Course, costate: Array) -> Array:
        """The conditions' multipliers that come nearest to giving this final costate."""
        end = course.states[-1]
        scales = np.array([end[0], 1.0, 1.0, 1.0, 1.0, 1.0 / EARTH_RAD_S, 0.0, 0.0])
        gradients = np.vstack([each.gradients(end) for each in problem.conditions]) * scales
        prices: Array = np.linalg.lstsq(gradients.T, costate * scales)[0]
        return prices

    def _miss(self, course: Course) -> float:
        end = self._end(course.states[-1], course.controls.longitude_rad[-1])
        return box_miss(self._request.model, end, self._request.target)

    def _owed_s(self, approach: Approach, solution: Solution) -> float:
        """The time that thrust along the final primer vector needs to pay for the miss, to well inside the box."""
        end, part = solution.course.states[-1], max(0.0, 1.0 - 0.6 * _AIM / (self._miss(solution.course) + 1e-300))
        primer = np.linalg.norm(_onward(approach, end, _period_s(end)).primer, axis=1).mean()
        owed_km_s = part * np.abs(solution.multipliers.conditions) @ np.abs(solution.course.values)
        return float(owed_km_s * end[MASS] / (primer * self._request.model.thrust_kn + 1e-300))

    def _extended(self, approach: Approach, solution: Solution, more_s: float, spare: float) -> Approach:
        """Longer by a time and a `spare` part of a revolution, but never by much of its own span."""
        end, controls = solution.course.states[-1], approach.controls
        longest_s = max(_period_s(end), 0.5 * (approach.t_s[-1] - approach.t_s[0]))
        more = _onward(approach, end, min(max(more_s, 1.0) + spare * _period_s(end), longest_s))
        added = more.controls(SOFTNESS)
        controls = Controls(
            np.append(controls.longitude_rad, added.longitude_rad[1:]),
            np.vstack([controls.axis, added.axis[1:]]),
            np.append(controls.throttle, added.throttle),
            controls.orbit_frame,
        )
        return Approach(controls, np.append(approach.t_s, more.t_s[1:]), approach.costate)


def _period_s(state: Array) -> float:
    return math.tau / mean_motion_rad_s(Equinoctial(*state[:5]))


def _onward(approach: Approach, end: Array, span_s: float) -> Sketch:
    """Beyond the approach's end, with its final orbit and costate."""
    points, t_s = np.zeros((2, WIDTH)), end[TIME] + np.array([0.0, span_s])
    points[:, :5], points[:, COSTATE:PHASE_COSTATE] = end[:5], approach.costate[:5]
    return Sketch.along(t_s, points, approach.controls.longitude_rad[-1], t_s[-1], approach.controls.orbit_frame)
