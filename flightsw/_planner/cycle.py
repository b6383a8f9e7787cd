"""The coming cycle: do the most for the reference's costate at its end, under the limits."""

import math
from dataclasses import replace

import numpy as np

from flightsw._orbit.constants import MU_KM3_S2
from flightsw._orbit.elements import Equinoctial, mean_longitude_rad
from flightsw._orbit.model import Model
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array
from flightsw._planner.agility import Agility
from flightsw._planner.averaged import COSTATE, DELTA_V, PHASE_COSTATE
from flightsw._planner.contract import Request
from flightsw._planner.guess import Sketch, best_course
from flightsw._planner.keepout import Keepout
from flightsw._planner.lift import lifted
from flightsw._planner.problem import Condition, Course, Problem
from flightsw._planner.shooting import Reference
from flightsw._planner.solve import Solver
from flightsw._planner.transcription import MASS, STATES, TIME

_IDLE_PRICE = 0.02  # of the typical primer: even for least time, thrust that does next to nothing is not worth burning
_CURVATURE = 8.0  # over the circular speed; a spiral needs 3
_ENOUGH = 1e-4  # of the cycle's progress


def plan_cycle(request: Request, reference: Reference, until_s: float) -> tuple[Schedule, int]:
    """The schedule to about `until_s`, and the SQP steps that it took."""

    def guess(along: Reference) -> tuple[Problem, float, Course]:
        sketch = sketch_of(request, along, until_s)
        problem, primer = cycle_problem(request, along, sketch)
        return problem, primer, best_course(problem, sketch)

    problem, primer, course = guess(reference)
    held_up = lifted(reference, course, request.limits.perigee_floor_km, lambda along: guess(along)[2])
    if held_up is not reference:
        problem, primer, course = guess(held_up)
    progress_km_s = primer * float(course.pushes_km_s @ np.maximum(course.controls.throttle, 0.1))
    solver = Solver(Keepout(request, math.inf, primer), _ENOUGH * progress_km_s)
    solution = solver.clear(problem, solver.free(problem, course, np.zeros(len(problem.weights))))
    return solver.switched(problem, solution)[0], solver.iterations


def sketch_of(request: Request, reference: Reference, until_s: float) -> Sketch:
    orbit_frame = request.limits.slew_frame == "orbit"
    return Sketch.along(reference.t_s, reference.points, request.state.longitude_rad, until_s, orbit_frame)


def cycle_problem(request: Request, reference: Reference, sketch: Sketch) -> tuple[Problem, float]:
    """The problem over the sketch's span, and the typical length of its primer vector."""
    end_s = float(sketch.t_s[-1])
    primer = float(np.trapezoid(np.linalg.norm(sketch.primer, axis=1), sketch.t_s) / (end_s - sketch.t_s[0]))
    costate = end_costate(request.model, reference, end_s, float(sketch.longitude_rad[-1]))
    price, end = float(sketch.price[-1]), reference.at(end_s)
    problem = problem_of(request, costate, price or _IDLE_PRICE * primer, reference.blend.softness)
    paces = (on_pace(request, len(sketch.t_s) - 1, end[DELTA_V], end[0], price),) if price else ()
    return replace(problem, conditions=paces), primer


def on_pace(request: Request, node: int, delta_v_km_s: float, p_km: float, price: float) -> Condition:
    """The curvature that a linear cost-to-go lacks. Without it, where burns are alike, a cycle takes all or none."""

    def ahead_km_s(state: Array) -> Array:
        return np.array([request.model.exhaust_km_s * math.log(request.state.mass_kg / state[MASS]) - delta_v_km_s])

    return Condition(node, ahead_km_s, np.array([_CURVATURE * price / math.sqrt(MU_KM3_S2 / p_km)]))


def problem_of(request: Request, costate: Array, price: float, softness: float) -> Problem:
    state = request.state
    start = np.array([*state.orbit, state.t_s, state.mass_kg, state.battery_s])
    return Problem(request.model, start, request.axis, Agility.of(request.limits), costate, price, softness)


def end_costate(model: Model, reference: Reference, t_s: float, longitude_rad: float) -> Array:
    """The gradient of the cost-to-go by the state at a given true longitude. That by time is minus the Hamiltonian."""
    point, costate = reference.at(t_s), np.zeros(STATES)
    costate[:5], costate[TIME] = point[COSTATE:PHASE_COSTATE], -reference.hamiltonian(model, t_s, dose=False)
    for column, step in ((1, [0.0, 1e-6, 0.0, 0.0, 0.0]), (2, [0.0, 0.0, 1e-6, 0.0, 0.0])):
        ahead, behind = (
            mean_longitude_rad(Equinoctial(*point[:5] + sign * np.array(step)), longitude_rad) for sign in (1, -1)
        )
        costate[column] += point[PHASE_COSTATE] * (ahead - behind) / 2e-6
    return costate
