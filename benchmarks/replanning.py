"""A whole warm re-plan, and a whole-transfer plan, beside IPOPT solving one cycle."""

import json
import math
import statistics
import time
from dataclasses import replace

import numpy as np
from msgspec import structs

from benchmarks.peering import run_peer
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.power import fly_schedule, state_at
from flightsw._orbit.schedules import window
from flightsw._planner.contract import Plan, Request
from flightsw._planner.cycle import cycle_problem, sketch_of
from flightsw._planner.guess import best_course
from flightsw._planner.memory import reference_in
from flightsw._planner.replan import cycle_s, replan
from flightsw._planner.sphere import normalised
from flightsw._planner.transcription import BATTERY, TIME
from validation.requests import request_for
from validation.runs import run
from validation.suite import Table

_ALL_LIMITS = ("limits.slew_deg_h=25", "limits.slew_frame=orbit", "limits.avoid_ring=true", "target.longitude_deg=90")


def second_cycle() -> Request:
    """Schäff's case with J2 and 100 deg/h, a week in."""
    first = request_for("schaeff", "environment.gravity=j2", "limits.slew_deg_h=100")
    plan = replan(first).plan
    assert plan is not None
    week = window(plan.schedule, 0.0, 7.0 * DAY_S)
    return replace(first, state=state_at(fly_schedule(first.model, first.state, week)[1], -1), previous=plan)


def timed(request: Request) -> tuple[Plan, float]:
    """A re-plan, and its median processor time."""
    seconds = []
    for _ in range(15):
        started_s = time.process_time()
        plan = replan(request).plan
        seconds.append(time.process_time() - started_s)
    assert plan is not None
    return plan, statistics.median(seconds)


def ten_times_the_nodes(table: Table) -> None:
    request = second_cycle()
    (short, short_s), (long, long_s) = (
        timed(replace(request, guidance=structs.replace(request.guidance, cycle_days=days))) for days in (5.0, 72.0)
    )
    nodes, growth = len(long.schedule.t_s) / len(short.schedule.t_s), long_s / short_s
    measured = f"{long_s:.3f} s beside {short_s:.3f} s: {growth:.1f} times"
    table.row(f"A cycle with {nodes:.1f} times the nodes", measured, "15 times at most", nodes >= 10 and growth <= 15)


def beside_ipopt(table: Table) -> float:
    """Returns IPOPT's seconds."""
    request = second_cycle()
    plan, ours_s = timed(request)
    reference = reference_in(plan.seed)
    assert reference is not None
    sketch = sketch_of(request, reference, cycle_s(request, plan.arrival_s)[1])
    problem, primer = cycle_problem(request, reference, sketch)
    guess = problem.recourse(best_course(problem, sketch))
    question = {
        "longitude_rad": sketch.longitude_rad.tolist(),
        "states": guess.states[:, :BATTERY].tolist(),
        "axis": guess.controls.axis.tolist(),
        "costate": problem.costate[:BATTERY].tolist(),
        "slew_rad_s": problem.agility.slew,
    } | {name: getattr(request.model, name) for name in ("j2", "thrust_kn", "exhaust_km_s")}
    peer = run_peer("ipopt_cycle.py", "casadi==3.8.2", json.dumps(question))

    measured = f"{ours_s:.3f} s beside {peer['cpu_s']:.2f} s: {peer['cpu_s'] / ours_s:.0f} times"
    table.row(
        f"A warm re-plan, {len(sketch.t_s)} nodes",
        measured,
        "100 times",
        peer["solved"] and peer["cpu_s"] >= 100 * ours_s,
    )
    our_cost, their_cost = (
        problem.recourse(problem.course(guess.controls._replace(axis=axis), guess.states[:, TIME])).cost
        for axis in (plan.schedule.axis, normalised(np.array(peer["axis"])))
    )
    excess = (our_cost - their_cost) / (primer * guess.pushes_km_s.sum())
    table.row("Its cost over IPOPT's, of the cycle's progress", f"{excess:+.4%}", "0.05%", excess <= 5e-4)
    return float(peer["cpu_s"])


def main() -> int:
    table = Table("Planning")
    ipopt_s = beside_ipopt(table)
    ten_times_the_nodes(table)
    plan = run("plan", "morante-gto", "guidance.objective=propellant", "guidance.flight_days=100", *_ALL_LIMITS)
    measured = f"{plan.planning_s:.1f} s beside {3 * ipopt_s:.1f} s"
    table.row(
        "Planning 100 d with all limits", measured, "three IPOPT cycles", plan.sound and plan.planning_s <= 3 * ipopt_s
    )
    table.row("The whole command, with propagation", f"{plan.seconds:.1f} s")
    # Power sets the thrust, and with it the number of revolutions: 100 at 5 kW.
    short, long = (
        run("plan", "morante-gto", f"thrusters.power_kw={kw}", "thrusters.efficiency=0.65") for kw in (5, 0.5)
    )
    growth = math.log(long.planning_s / short.planning_s) / math.log(long.days / short.days)
    measured = f"{short.planning_s:.1f} s, {long.planning_s:.1f} s: exponent {growth:.2f}"
    table.row("Planning 100 and 1,000 revolutions", measured, "exponent under 1.2", long.sound and growth < 1.2)
    return table.status
