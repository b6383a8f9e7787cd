"""The whole transfer as one SQP problem, and the legs in which its solution is flown.

The controls are tied to longitudes, so a leg only needs new time tags to start from the real state. What that leaves
of the unmodelled forces is taken out by solving the remainder again, each time that it has shrunk by a fixed part:
the total cost stays in proportion to the transfer's length.
"""

import math
from dataclasses import replace
from itertools import chain

import numpy as np
from msgspec import structs

from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array
from flightsw._planner.arrival import HURRY, SOFTNESS, Approach, Arrival
from flightsw._planner.contract import Request
from flightsw._planner.cycle import on_pace, problem_of
from flightsw._planner.keepout import Keepout, Sides
from flightsw._planner.objective import aim_s, transfer_for
from flightsw._planner.problem import Problem
from flightsw._planner.reference import phased
from flightsw._planner.sensitivity import linearise
from flightsw._planner.shooting import Reference
from flightsw._planner.solve import Solver
from flightsw._planner.sphere import path_of
from flightsw._planner.sqp import Solution
from flightsw._planner.subproblem import Multipliers
from flightsw._planner.transcription import MASS, STATES, Controls

_NEAR_IDEAL = 0.003
_SHRUNK = 0.5
_DEFLECTED_KM_S = 5e-4
_SLOT_WIDENING = 20.0  # the last days put the longitude right for nothing, and a tight one slows the SQP


def best_outline(request: Request, reference: Reference) -> tuple[Approach | None, int]:
    """Each count of revolutions is its own local optimum: solve the reference's and its neighbours; keep the best.

    The neighbours have next to nothing to win if the first comes near the reference, which has no limits to keep.
    """
    transfer = transfer_for(request, reference.span_s if reference.priced else None)
    neighbours = (phased(transfer, reference, reference.drift_rad + turns * math.tau) for turns in (-1, 1))
    ideal = reference.propellant_kg(request.model) if reference.priced else reference.span_s
    outlines, iterations = [], 0
    for candidate in filter(None, chain([reference], neighbours)):
        arrival = _arrival(request, float(reference.t_s[-1]) if reference.priced else None)
        outlines.append(outline := arrival.outline(arrival.from_reference(candidate)))
        iterations += arrival.iterations
        if outline and outline.cost < (1.0 + _NEAR_IDEAL) * ideal:
            break
    best = min(filter(None, outlines), key=lambda outline: outline.cost, default=None)
    return best and best.approach, iterations


def refreshed(request: Request, approach: Approach) -> tuple[Approach | None, int]:
    """The remainder of an outline, solved again if that is due."""
    if approach.t_s[-1] - approach.t_s[0] > _SHRUNK * approach.solved_span_s:
        return approach, 0
    arrival = _arrival(request, aim_s(request))
    outline = arrival.outline(approach)
    return outline and outline.approach, arrival.iterations


def plan_leg(request: Request, approach: Approach, until_s: float) -> tuple[Schedule, Approach, int]:
    """The outline's start under every limit; and the outline, marked as due if the limits have bent the leg."""
    count = int(np.searchsorted(approach.t_s, until_s))
    longitudes, axis, throttle, orbit_frame = approach.controls
    problem = problem_of(request, np.zeros(STATES), 1.0, SOFTNESS)
    leg = Controls(longitudes[: count + 1], axis[: count + 1], throttle[:count], orbit_frame)
    course = problem.recourse(problem.course(leg, approach.t_s[: count + 1]))
    keepout = Keepout(request, math.inf, HURRY)
    if keepout.conditions(course, Sides.NEAREST):
        delta_v_km_s = request.model.exhaust_km_s * math.log(request.state.mass_kg / course.states[-1, MASS])
        pace = on_pace(request, count, delta_v_km_s, course.states[-1, 0], price=1.0)
        problem = replace(problem, costate=_costate_at(problem, approach, count), conditions=(pace,))
        course = problem.recourse(course)
    solver = Solver(keepout, 1e-4 * float(course.pushes_km_s.sum()))
    solution = solver.clear(problem, Solution(course, Multipliers(np.zeros(len(problem.weights)), np.zeros(count)), 0))
    if solution.course.cost > course.cost + _DEFLECTED_KM_S:
        approach = replace(approach, solved_span_s=math.inf)
    return solver.switched(problem, solution)[0], approach, solver.iterations


def _arrival(request: Request, deadline_s: float | None) -> Arrival:
    target, box = request.target, request.target.tolerance
    wide = structs.replace(target, tolerance=structs.replace(box, longitude_deg=_SLOT_WIDENING * box.longitude_deg))
    return Arrival(replace(request, target=wide), deadline_s)


def _costate_at(problem: Problem, approach: Approach, node: int) -> Array:
    """The outline's final costate, carried back to a node. The propellant burnt before the node is not in it."""
    course = problem.course(approach.controls, approach.t_s)
    jacobians = linearise(problem.model, course.states, course.controls, path_of(course.controls.axis))
    costate, per_kg = approach.costate.copy(), problem.model.exhaust_km_s / course.states[:, MASS]
    costate[MASS] -= per_kg[-1]
    for jacobian in jacobians[node:][::-1]:
        costate = jacobian[:STATES] @ costate
    costate[MASS] += per_kg[node]
    return costate
