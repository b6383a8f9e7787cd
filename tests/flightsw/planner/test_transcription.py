"""The SQP's model and derivatives against the time propagator and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from flightsw._orbit.power import fly_schedule
from flightsw._orbit.propagator import Schedule
from flightsw._planner.agility import rate_changes_rad_s, turns_rad
from flightsw._planner.cycle import problem_of
from flightsw._planner.sensitivity import END, START, THROTTLE, linearise, sweep
from flightsw._planner.sphere import limited, normalised, path_of, stepped
from flightsw._planner.transcription import MASS, TIME, Controls, simulate
from flightsw._planner.turning import easing_rows, slew_rows
from validation.requests import request_for

NODES = 150


def wandering(seed, nodes=NODES):
    random = np.random.default_rng(seed)
    return normalised(np.array([0.0, 1.0, 0.0]) + np.cumsum(0.15 * random.standard_normal((nodes + 1, 3)), axis=0))


def case(orbit_frame, *overrides):
    request = request_for("gto-geo", *overrides)
    request = replace(request, state=request.state._replace(battery_s=request.model.battery_s))
    longitudes = request.state.longitude_rad + 0.11 * np.arange(NODES + 1)
    start = problem_of(request, np.zeros(8), 1.0, 0.0).start
    return request, start, Controls(longitudes, wandering(1), np.ones(NODES), orbit_frame)


@pytest.mark.parametrize("orbit_frame", [False, True])
@pytest.mark.parametrize("overrides", [(), ("power.battery_wh=500",)])
def test_the_grid_flies_what_the_time_propagator_flies(orbit_frame, overrides):
    request, start, controls = case(orbit_frame, *overrides)
    states, _ = simulate(request.model, start, controls)
    wishes = Schedule(states[:, TIME].copy(), controls.axis, np.ones(NODES, bool), orbit_frame)
    end = fly_schedule(request.model, request.state, wishes)[1][-1]
    assert end[1] == approx(states[-1, 0], abs=0.05)
    assert end[2:6] == approx(states[-1, 1:5], abs=3e-6)
    assert end[6] == approx(controls.longitude_rad[-1], abs=1e-4)
    assert end[7] == approx(states[-1, MASS], abs=2e-4)


@pytest.mark.parametrize("orbit_frame", [False, True])
def test_the_adjoint_gives_the_derivative_along_any_step(orbit_frame):
    request, start, controls = case(orbit_frame)
    random, gradient = np.random.default_rng(2), np.array([1e-4, 1.0, -2.0, 3.0, 1.0, 1e-7, 0.0, 0.0])
    controls = controls._replace(throttle=random.uniform(0.2, 0.8, NODES))
    tangents, turn, throttle = (
        path_of(controls.axis).tangents,
        random.standard_normal((NODES + 1, 2)),
        random.random(NODES),
    )
    states, _ = simulate(request.model, start, controls)
    slopes = sweep(
        linearise(request.model, states, controls, path_of(controls.axis)), np.array([NODES]), gradient[None]
    )[0]
    steering = (slopes[:, START:END] * turn[:-1] + slopes[:, END:THROTTLE] * turn[1:]).sum(axis=1)

    def value(amount):
        axis = stepped(controls.axis, tangents, amount * turn)
        moved = controls._replace(axis=axis, throttle=controls.throttle + amount * throttle)
        return simulate(request.model, start, moved)[0][-1] @ gradient

    expected = (value(1e-3) - value(-1e-3)) / 2e-3
    assert steering @ controls.throttle + slopes[:, THROTTLE] @ throttle == approx(expected, rel=2e-3)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.floats(0.01, 0.5), st.floats(1e-6, 1e-3))
def test_the_limiter_keeps_both_limits_and_leaves_a_path_inside_them_alone(seed, most_rad, most_change_rad_s):
    t_s, most, change = 300.0 * np.arange(41), np.full(40, most_rad), np.full(39, most_change_rad_s)
    axis = limited(wandering(seed, 40), np.diff(t_s), most, change)
    assert (turns_rad(axis) <= most_rad * (1 + 1e-9)).all()
    assert (rate_changes_rad_s(t_s, axis) <= most_change_rad_s * (1 + 1e-6)).all()
    assert limited(axis, np.diff(t_s), most, change) == approx(axis, abs=1e-7)


def test_the_rows_predict_how_turns_and_their_changes_move():
    axis, t_s = wandering(3, 30), np.cumsum(np.random.default_rng(4).uniform(200, 400, 31))
    path, step = path_of(axis), 1e-6 * np.random.default_rng(5).standard_normal((31, 2))
    moved, along = stepped(axis, path.tangents, step), slew_rows(path, np.ones(30), 0.0)[0]
    assert along.after(step.ravel()) == approx(turns_rad(moved), abs=1e-9)

    easing = easing_rows(path, t_s, np.ones(30), np.full(29, 1e-9))
    assert np.hypot(*easing.now.reshape(2, -1)) == approx(rate_changes_rad_s(t_s, axis))
    assert np.hypot(*easing.after(step.ravel()).reshape(2, -1)) == approx(rate_changes_rad_s(t_s, moved), abs=1e-9)
