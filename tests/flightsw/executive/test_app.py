import copy
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from msgspec import structs
from pytest import approx

from flightsw._executive.planning.worker import Solver
from flightsw._guidance.laws import LAWS
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.model import Model, State
from flightsw._orbit.propagator import Schedule
from flightsw._planner.contract import Answer, Request
from flightsw.messages import Fix, Tick
from tests.flightsw.executive.rig import (
    HOUR_S,
    QLAW,
    Flight,
    along_track,
    arriving,
    circular,
    cycling,
    in_turn,
    refusing,
    spiral_s,
)

UNBIASED = "errors.thrust_bias=0"
FAR = [*circular(9000.0), UNBIASED]


def test_a_start_inside_the_box_arrives_at_once_without_a_plan() -> None:
    flight = Flight(circular(2.0)).fly(1)
    assert (flight.last.outcome, flight.last.profile.t_s, flight.requests) == ("arrived", [0.0], [])


def test_feedback_is_cut_as_soon_as_the_true_state_is_safely_inside() -> None:
    flight = Flight([*circular(500.0), QLAW]).fly(3)
    assert flight.transitions[-2:] == ["feedback -> coast", "coast -> arrived"]
    assert flight.commands[-2].fix_wanted and flight.commands[-2].profile.firing[-1]
    assert 7.0 < flight.true_miss_km < 10.0
    assert flight.last.profile.t_s[-1] % HOUR_S != 0.0


def test_a_strong_engine_does_not_step_over_the_box() -> None:
    flight = Flight([*circular(300.0), QLAW, "spacecraft.mass_kg=50", "spacecraft.dry_mass_kg=10", UNBIASED]).fly(3)
    assert flight.last.outcome == "arrived"
    assert flight.true_miss_km < 10.0


def test_an_arrival_that_gets_no_fix_when_it_asks_coasts_until_the_next() -> None:
    flight = Flight([*circular(200.0), QLAW, UNBIASED])
    flight.fly(3, lambda tick: structs.replace(tick, fix=None) if tick.t_s % DAY_S else tick)
    assert flight.transitions == ["standby -> feedback", "feedback -> coast", "coast -> arrived"]
    assert flight.truth.t_s == DAY_S
    assert flight.true_miss_km < 10.0


def test_noisy_fixes_are_averaged_and_not_chased() -> None:
    flight = Flight([*circular(5.0), QLAW, "errors.od_velocity_m_s=1"]).fly(10)
    assert (flight.last.outcome, flight.truth.mass_kg) == ("arrived", 1000.0)
    assert flight.true_miss_km < 10.0


def test_a_plan_that_arrives_is_declared_at_its_last_knot() -> None:
    flight = Flight(circular(40.0), arriving).fly(1)
    assert flight.transitions == ["standby -> planned", "planned -> coast", "coast -> arrived"]
    assert flight.truth.t_s == approx(spiral_s(flight.requests[0]))
    assert flight.commands[1].status.days_to_go == approx((flight.truth.t_s - HOUR_S) / DAY_S)
    assert flight.true_miss_km < 10.0


def test_a_plan_that_ends_outside_the_box_is_followed_by_another() -> None:
    def falling_short(request: Request) -> Answer:
        return Answer(along_track(request, spiral_s(request, short_km=20.0), arrives=True), 1)

    def opening(request: Request) -> Answer:
        return Answer(along_track(request, HOUR_S), 1)

    flight = Flight(circular(50.0), in_turn(opening, falling_short, arriving)).fly(1)
    assert flight.transitions == [
        "standby -> planned",
        "planned -> coast",
        "coast -> planned",
        "planned -> coast",
        "coast -> arrived",
    ]
    assert flight.true_miss_km < 10.0


def test_only_arrival_may_cut_a_burn_short() -> None:
    flight = Flight([*circular(20.0), "limits.shortest_burn_s=20000"], arriving).fly(1)
    assert flight.last.outcome == "arrived"
    assert flight.truth.t_s < 20000.0


def test_plans_are_renewed_from_the_predicted_state_just_after_a_fix() -> None:
    flight = Flight(FAR, cycling).fly(5)
    first, second, _ = flight.requests
    assert [row.t_s / HOUR_S for row in flight.replans] == [0, 49, 97]
    assert all(row.accepted and row.horizon_days == approx(3.0) for row in flight.replans)
    assert (first.axis, first.previous) == (None, None)
    assert second.axis == flight.commands[48].profile.axis[-1]
    assert second.previous and second.previous.renew_s == 2.0 * DAY_S
    assert second.limits.slew_deg_h == approx(100.0 - 0.2 - 0.15)
    assert flight.transitions == ["standby -> planned"]


def test_a_thrust_bias_brings_an_early_plan_for_the_real_thrust() -> None:
    flight = Flight(circular(9000.0), cycling).fly(1.5)
    assert [row.t_s / HOUR_S for row in flight.replans] == [0, 25]
    assert flight.requests[1].model.thrust_kn == approx(0.98 * 0.15e-3, rel=3e-3)


def test_a_successor_is_ready_before_a_plan_runs_out() -> None:
    flight = Flight(FAR, lambda request: Answer(along_track(request, 5.5 * HOUR_S), 1)).fly(0.5)
    assert [row.t_s / HOUR_S for row in flight.replans] == [0, 5, 10]
    assert flight.transitions == ["standby -> planned"]


def test_without_a_successor_the_old_plan_is_flown_out_and_then_the_qlaw() -> None:
    flight = Flight(FAR, in_turn(cycling, refusing)).fly(3.5)
    assert flight.transitions == ["standby -> planned", "planned -> feedback"]
    assert flight.events[-1].t_s == 3.0 * DAY_S
    assert all(flight.last.profile.firing)


def test_a_plan_that_has_gone_bad_is_dropped_when_there_is_no_other() -> None:
    flight = Flight(circular(9000.0), in_turn(cycling, refusing)).fly(1.5)
    assert (flight.events[-1].name, flight.events[-1].t_s) == ("planned -> feedback", 25 * HOUR_S)


def raising(_: Request) -> Answer:
    raise ZeroDivisionError("in the shooting")


def not_finite(request: Request) -> Answer:
    plan = along_track(request, DAY_S)
    plan.schedule.axis[3] = math.nan
    return Answer(plan, 1)


def in_the_wrong_frame(request: Request) -> Answer:
    plan = along_track(request, DAY_S)
    return Answer(replace(plan, schedule=plan.schedule._replace(orbit_frame=False)), 1)


@pytest.mark.parametrize(
    ("solver", "cause"),
    [(refusing, "no convergence"), (raising, "in the shooting"), (not_finite, "finite"), (in_the_wrong_frame, "frame")],
)
def test_the_qlaw_flies_until_the_planner_recovers(solver: Solver, cause: str) -> None:
    flight = Flight(FAR, in_turn(solver, cycling)).fly(1.5)
    assert cause in flight.events[0].cause
    assert flight.transitions == ["standby -> feedback", "feedback -> planned"]
    assert [(row.t_s / HOUR_S, row.accepted) for row in flight.replans] == [(0, False), (25, True)]


def test_a_failing_planner_is_asked_less_and_less_often() -> None:
    gaps = np.diff([row.t_s for row in Flight(FAR).fly(14).replans[1:]]) / DAY_S
    assert gaps.tolist() == [1, 2, 3, 5]


def test_a_planners_warning_is_given_once() -> None:
    flight = Flight(FAR, lambda request: replace(cycling(request), reason="the date is lost")).fly(5)
    assert len(flight.replans) == 3
    assert [event.cause for event in flight.events if event.severity == "warning"] == ["the date is lost"]


@pytest.mark.parametrize(
    ("overrides", "reason", "by_day"),
    [
        ([], "the date is impossible", 0),
        ([QLAW, "spacecraft.dry_mass_kg=950"], "needs at least", 0),
        ([QLAW, *circular(200.0), "spacecraft.dry_mass_kg=999.8"], "exhausted", 1),
        ([QLAW, "orbit.perigee_altitude_km=140", "orbit.apogee_altitude_km=150", "spacecraft.dry_mass_kg=1"], "100", 1),
        ([QLAW, *circular(5.0), "errors.od_velocity_m_s=3", "errors.od_interval_h=2000"], "too uncertain", 32),
    ],
)
def test_a_lost_mission_ends_promptly_with_its_reason(overrides: list[str], reason: str, by_day: float) -> None:
    flight = Flight(overrides, lambda _: Answer(None, 0, "the date is impossible", hopeless=True))
    interval_s = flight.setup.accuracy.od_interval_s
    flight.fly(60, lambda tick: structs.replace(tick, fix=None) if tick.t_s % interval_s else tick)
    assert (flight.last.outcome, flight.last.status.mode) == ("failed", "safe")
    assert reason in flight.last.reason
    assert flight.truth.t_s <= by_day * DAY_S


def test_a_broken_law_stops_the_engine_until_the_next_fix(monkeypatch: pytest.MonkeyPatch) -> None:
    class BrokenAtFirst:
        def steer(self, model: Model, state: State, axis: object, until_s: float) -> Schedule:
            axes = np.tile([0.0, 1.0 if state.t_s > 0.0 else math.nan, 0.0], (2, 1))
            return Schedule(np.array([state.t_s, until_s]), axes, np.array([True]), True)

    monkeypatch.setitem(LAWS, "qlaw", lambda *_: BrokenAtFirst())
    flight = Flight([*FAR, QLAW]).fly(1.1)
    assert flight.transitions == ["standby -> feedback", "feedback -> safe", "safe -> feedback"]
    assert [any(command.profile.firing) for command in flight.commands[:25]] == [False] * 24 + [True]


@pytest.mark.parametrize("velocity_km_s", [(0.0, math.nan, 0.0), (0.0, 9.0, 0.0), (0.0, -3.0, 0.0), (0.0, 0.0, 0.0)])
def test_the_app_stands_by_until_it_has_a_usable_fix(velocity_km_s: tuple[float, float, float]) -> None:
    wild = Fix(position_km=(4e4, 0.0, 0.0), velocity_km_s=velocity_km_s)
    flight = Flight([*FAR, QLAW]).fly(0.5, lambda tick: structs.replace(tick, fix=wild))
    assert {event.name for event in flight.events} == {"fix refused"}
    assert (flight.last.status.mode, flight.truth.mass_kg) == ("standby", 1000.0)
    assert flight.fly(1.1).last.status.mode == "feedback"


def test_profiles_join_up_and_fill_their_ticks() -> None:
    flight = Flight([QLAW, "limits.slew_deg_h=25"]).fly(2)
    for before, after in pairwise(command.profile for command in flight.commands):
        assert (before.t_s[-1], before.axis[-1]) == (after.t_s[0], after.axis[0])
    assert not all(flag for command in flight.commands for flag in command.profile.firing)  # the eclipses


def test_a_tick_from_the_past_is_refused_and_a_gap_is_coasted() -> None:
    flight = Flight([*FAR, QLAW]).fly(0.1)
    memory, t_s = copy.deepcopy(flight.app.memory), flight.truth.t_s
    with pytest.raises(ValueError, match="not forwards"):
        flight.app.step(Tick(sequence=0, t_s=0.0, until_s=HOUR_S))
    command = flight.app.step(Tick(sequence=9, t_s=t_s + DAY_S, until_s=t_s + DAY_S + HOUR_S))
    assert [event.name for event in command.events] == ["ticks missed"]
    assert memory.estimate and command.status.mass_kg == memory.estimate.state.mass_kg
