import math
import random

import numpy as np
import pytest
from pytest import approx

from flightsw.messages import Sense, Tick
from groundsim._replay.player import Player
from groundsim._truth.world import COLUMNS
from tests.flightsw.executive.rig import QLAW, arriving, circular
from tests.groundsim.realtime.rig import Flown

SPEED = 7200.0  # an hour's tick is half a second
EXACT = ["errors.thrust_bias=0", "errors.pointing_deg=0"]
BODY = [
    'attitude.controller="link"',
    "attitude.step_s=0.1",
    QLAW,
    "target.longitude_deg=unset",
    "simulation.stop_days=0.000625",
]


def late(*sequences, by_s=1.2):
    return lambda request, _: by_s if isinstance(request, Tick) and request.sequence in sequences else 0.001


def column(flight, *names):
    return flight.rows[:, [COLUMNS.index(name) for name in names]]


def differences_in_replay(flight):
    player = Player(flight.link.setup, {})
    found = (
        (player.compare if isinstance(request, Tick) else player.compare_step)(request, answer)
        for request, answer in flight.link.exchanges
    )
    return [each for each in found if each]


def test_a_prompt_flight_keeps_the_speed_with_ticks_of_a_second():
    flight = Flown([QLAW, "simulation.stop_days=0.01"], 60.0)
    assert {tick.until_s - tick.t_s for tick, _ in flight.ticks[:-1]} == {60.0}
    assert (flight.timing.missed_ticks, flight.timing.overruns) == (0, 0)
    assert flight.link.now_s == approx(864.0 / 60.0, abs=0.01)
    assert flight.timing.speed_achieved == approx(60.0)


def test_the_reserve_flies_a_late_command_s_span_as_that_command_would_have():
    overrides = [QLAW, *EXACT, "simulation.stop_days=0.5"]
    prompt, missed = Flown(overrides, SPEED), Flown(overrides, SPEED, late(3))
    assert (missed.timing.missed_ticks, missed.timing.lapsed_s) == (3, 0.0)
    assert missed.link.now_s == approx(prompt.link.now_s)
    assert missed.summary.propellant_kg == approx(prompt.summary.propellant_kg, rel=1e-3)
    assert missed.summary.final.a_km == approx(prompt.summary.final.a_km, abs=0.5)


def test_beyond_the_reserve_the_engine_stops_and_the_estimate_knows_it():
    flight = Flown([QLAW, *EXACT, "simulation.stop_days=0.9"], SPEED, late(2, by_s=7.2))
    assert flight.timing.lapsed_s == approx(9 * 3600.0)  # 15 hours without a command, and six of reserve
    tick, command = flight.ticks[3]
    at_tick = flight.rows[:, 0] == tick.t_s
    assert tick.fix is None
    assert command.status.mass_kg == approx(column(flight, "mass_kg")[at_tick].item(), abs=1e-3)
    assert (
        math.dist(command.status.position_km, flight.rows[at_tick][0, 1:4]) < 3 * command.status.position_sigma_km + 1
    )
    assert "reserve ran out" in flight.names


@pytest.mark.parametrize("seed", range(3))
def test_under_random_misses_limits_hold_orders_run_once_and_the_flight_replays(seed):
    draws = random.Random(seed)
    orders = 'commands=[{day=0.3,kind="inhibit"},{day=0.6,kind="resume"}]'
    overrides = [QLAW, *EXACT, orders, "simulation.stop_days=2", "limits.slew_deg_h=30"]
    flight = Flown(overrides, SPEED, lambda *_: draws.choice([0.001, 0.001, 0.7, 4.0]))
    axes, t_s = flight.rows[:, -3:], flight.rows[:, 0]
    turns_deg = np.degrees(2 * np.arcsin(0.5 * np.linalg.norm(np.diff(axes, axis=0), axis=1)))
    assert flight.timing.missed_ticks > 5
    assert (turns_deg <= 30.001 * np.diff(t_s) / 3600.0 + 1e-9).all()
    assert [name for name in flight.names if name.startswith("order")] == ["order 1 done", "order 2 done"]
    assert not differences_in_replay(flight)


@pytest.mark.parametrize("by_s", [0.7, 8.0])
@pytest.mark.parametrize("ending", ["fix_wanted", "outcome"])
def test_an_arrival_survives_the_loss_of_its_cut_off_or_its_declaration(ending, by_s):
    flight = Flown(
        [*circular(200.0), QLAW, *EXACT], SPEED, lambda _, answer: by_s if getattr(answer, ending) else 0.001
    )
    assert flight.timing.missed_ticks
    assert flight.summary.outcome == "arrived"
    assert flight.summary.final.a_km == approx(42164.0, abs=10.0)


def test_a_link_slower_than_every_tick_costs_misses_and_not_the_flight():
    flight = Flown([*circular(500.0), QLAW], SPEED, lambda *_: 1.5)
    assert 0 < flight.timing.missed_ticks < flight.timing.ticks
    assert flight.summary.outcome == "arrived"


@pytest.mark.parametrize("planning_s", [0.2, 5.0, 1e6])
def test_a_flight_arrives_however_slow_its_planner(planning_s):
    overrides = [*circular(900.0), "errors.thrust_bias=-0.1"]
    flight = Flown(overrides, SPEED, solver=arriving, planning_s=planning_s)
    assert (flight.summary.outcome, flight.timing.missed_ticks) == ("arrived", 0)
    assert (flight.timing.replans > 0, flight.timing.late_replans > 0) == (planning_s < 1e6, planning_s == 5.0)


def test_late_torques_are_counted_and_no_wheel_is_taken_for_failed():
    def latency_s(request, _):
        return {100: 0.25, 200: 5.02}.get(request.step, 0.001) if isinstance(request, Sense) else 0.3

    flight = Flown(BODY, 1.0, latency_s, source="kalabic-attitude")
    assert (flight.timing.missed_steps, flight.timing.missed_ticks) == (3 + 51, 0)  # each step begun meanwhile
    assert "wheel failed" not in flight.names
    assert flight.summary.attitude.axis_error_deg < 0.5
    assert not differences_in_replay(flight)
