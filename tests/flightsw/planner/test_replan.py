"""Whole transfers, plan after plan, on the onboard model."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from msgspec import structs
from pytest import approx

from flightsw._operations.track import Track
from flightsw._orbit.constants import DAY_S, EARTH_KM, GEO_KM
from flightsw._orbit.sky import sun_km
from flightsw._planner.agility import rate_changes_rad_s
from flightsw._planner.replan import replan
from flightsw._planner.verification import Prediction, objection
from flightsw._planner.watch import reason_to_replan
from tests.flightsw.planner.rig import fly_planner, next_request, rates_deg_h
from validation.requests import request_for


def dated(days):
    return "guidance.objective=propellant", f"guidance.flight_days={days}"


def dense_track(flight):
    return Track.of(flight.rows[:, 0], flight.rows[:, 1:6], flight.rows[:, 6]).every(10.0)


def ring_entries(flight):
    t_s, position, _ = dense_track(flight)
    inside = (abs(np.hypot(*position.T[:2]) - GEO_KM) < 75) & (abs(position[:, 2]) < 75) & (t_s < t_s[-1] - 2 * DAY_S)
    return int((inside[1:] & ~inside[:-1]).sum())


@pytest.mark.parametrize(
    ("scenario", "days", "within"),
    [("ruggiero", 98.62, 0.002), ("morante-gto", 66.56, 0.003), ("petropoulos-a", 14.42, 0.01)],
)
def test_cycle_after_cycle_flies_the_optimum_into_the_box(scenario, days, within):
    flight = fly_planner(request_for(scenario))
    assert flight.days == approx(days, rel=within)
    assert flight.miss < 0.7


@pytest.mark.parametrize(("limit", "lost"), [(200, 0.0), (100, 0.0034), (50, 0.056), (25, 0.157)])
def test_a_slew_limit_costs_the_first_week_no_more_than_a_collocation_found(limit, lost):
    """Days lost are read from the next reference. The figures are those of IPOPT and of a plain SQP."""

    def arrival_s(*overrides):
        request = request_for("schaeff", "environment.gravity=j2", *overrides)
        plan = replan(request).plan
        assert overrides == () or rates_deg_h(plan.schedule).max() <= limit
        return replan(next_request(request, plan)[0]).plan.arrival_s

    assert (arrival_s(f"limits.slew_deg_h={limit}") - arrival_s()) / (7 * DAY_S) < lost + 0.01


@pytest.mark.parametrize("frame", ["inertial", "orbit"])
def test_the_axis_keeps_the_slew_limit_from_plan_to_plan(frame):
    flight = fly_planner(request_for("morante-gto", "limits.slew_deg_h=30", f"limits.slew_frame={frame}"))
    assert 29.5 < max(rates_deg_h(schedule).max() for schedule in flight.schedules) <= 30
    for before, after in zip(flight.schedules, flight.schedules[1:]):
        assert after.axis[0] == approx(before.axis[-1], abs=1e-12)


def test_least_propellant_is_on_time_with_burns_and_rests_that_are_long_enough():
    limits = "limits.shortest_burn_s=1500", "limits.shortest_rest_s=900"
    flight = fly_planner(request_for("ruggiero", *dated(130), *limits))
    assert 129 < flight.days <= 130
    assert flight.kg == approx(37.94, rel=0.005)
    for answer in flight.answers:
        t_s, _, firing, _ = answer.plan.schedule
        runs = [
            (on, sum(length for _, length in spans)) for on, spans in groupby(zip(firing, np.diff(t_s)), lambda x: x[0])
        ]
        assert all(seconds >= (1500 if on else 900) for on, seconds in runs[1:-1])


def test_where_every_burn_is_as_good_the_date_is_kept_for_the_spirals_propellant():
    spiral = "orbit.a_km=30000", "orbit.e=0", "orbit.i_deg=0"
    fastest, slow = (fly_planner(request_for("ruggiero", *spiral, *more)) for more in ((), dated(40)))
    assert 39 < slow.days <= 40
    assert slow.kg == approx(fastest.kg, rel=0.01)


def test_a_slow_approach_along_the_ring_stays_outside_it_and_reaches_the_slot():
    slow = "orbit.perigee_altitude_km=31000", "orbit.apogee_altitude_km=35650", "orbit.i_deg=0.7", *dated(15)
    slow += "orbit.true_anomaly_deg=0", "environment.shadow=none"
    assert ring_entries(fly_planner(request_for("morante-gto", *slow))) > 5
    kept = fly_planner(request_for("morante-gto", *slow, "limits.avoid_ring=true", "target.longitude_deg=90"))
    assert ring_entries(kept) == 0
    assert kept.miss < 0.7


def test_a_weak_engine_that_starts_at_the_ring_stays_on_one_side():
    assert "cannot keep" in replan(request_for("gto-geo", "limits.avoid_ring=true")).reason  # 13 minutes from it
    request = request_for("gto-geo", "limits.avoid_ring=true", "orbit.true_anomaly_deg=185")
    answer = replan(request)
    assert answer.reason == ""
    assert (
        Prediction.of(request.model, request.state, answer.plan.schedule).ring_clearance_km(request.limits, False) > 10
    )


def test_the_perigee_is_held_where_the_optimum_would_sink_it():
    steep = "orbit.perigee_altitude_km=400", "orbit.i_deg=63", "orbit.argp_deg=150", "thrusters.thrust_n=0.25"

    def lowest_km(floor_km):
        request = request_for("schaeff", "environment.gravity=j2", *steep, f"limits.perigee_floor_km={floor_km}")
        return np.linalg.norm(dense_track(fly_planner(request, days=40)).position_km, axis=1).min() - EARTH_KM

    assert lowest_km(100) < 320 <= lowest_km(320)


def test_a_battery_wins_back_the_time_in_shadow():
    request = request_for("morante-gto", "power.battery_wh=10000")
    flight = fly_planner(replace(request, state=request.state._replace(battery_s=request.model.battery_s)))
    assert flight.days == approx(65.25, rel=0.003)  # the optimum with J2 and no shadow
    assert flight.rows[:, 8].min() >= 0


@pytest.mark.parametrize(
    "target",
    [
        ("a_km=26560", "e=0.3", "i_deg=10"),
        ("a_km=unset", "e=unset", "i_deg=12"),
        ("a_km=unset", "e=0.5", "i_deg=unset"),
        ("a_km=22000", "e=0.6", "i_deg=15", "raan_deg=330", "argp_deg=200"),
    ],
)
def test_other_targets_are_reached_with_any_elements_free(target):
    request = request_for(
        "ruggiero", "environment.gravity=j2", "thrusters.thrust_n=0.2", *(f"target.{each}" for each in target)
    )
    assert fly_planner(request).miss < 0.7


@pytest.mark.parametrize("objective", [(), dated(30)])
def test_a_satellite_in_the_ring_moves_to_another_slot(objective):
    request = request_for(
        "ruggiero", "orbit.a_km=42164", "orbit.e=0", "orbit.i_deg=0", "target.longitude_deg=60", *objective
    )
    east_rad = request.state.longitude_rad - request.model.greenwich_rad
    gap_rad = abs(math.remainder(math.radians(60) - east_rad, math.tau))
    flight = fly_planner(request)
    bang_bang_days = 2 * math.sqrt(gap_rad * GEO_KM / (3 * 0.089e-3 / 367)) / DAY_S
    assert flight.days == approx(30 if objective else bang_bang_days, rel=0.05)
    assert flight.miss < 0.7


def test_a_date_out_of_reach_is_hopeless_and_names_the_earliest():
    answer = replan(request_for("ruggiero", *dated(90)))
    assert answer.hopeless
    assert "98.7 days" in answer.reason


def test_the_date_survives_a_weaker_engine_until_it_is_lost_and_that_is_said():
    request = request_for("ruggiero", *dated(110))
    later, _, _ = next_request(request, replan(request).plan)
    weaker, dying = (
        replace(later, model=later.model._replace(thrust_kn=share * later.model.thrust_kn)) for share in (0.92, 0.7)
    )
    assert fly_planner(weaker).days <= 110
    assert "the date is lost" in replan(dying).reason
    assert replan(dying).plan.schedule.firing.all()


def test_body_rate_and_acceleration_limits_are_kept_by_the_sqp():
    request = request_for("gto-geo")
    limits = structs.replace(request.limits, body_rate_deg_h=150.0, panel_limit_deg=15.0, turn_acceleration_deg_s2=2e-5)
    free, held = (replan(each).plan for each in (request, replace(request, limits=limits)))

    def peaks(plan):
        t_s, axis, _, _ = plan.schedule
        sun = np.array([sun_km(request.model, each) for each in t_s])
        off_sun = np.linalg.norm(np.cross(axis, sun), axis=1) / np.linalg.norm(sun, axis=1)
        rolling = np.degrees(np.arccos((axis[:-1] * axis[1:]).sum(axis=1).clip(-1, 1))) * 3600 / np.diff(t_s)
        rolling /= np.maximum(np.minimum(off_sun[:-1], off_sun[1:]), math.sin(math.radians(7.5)))
        changes = rate_changes_rad_s(t_s, axis)
        nodes = np.diff(t_s[np.concatenate([[True], changes > 1e-10, [True]])])
        return rolling.max() / 150, np.degrees(
            changes[changes > 1e-10] / np.minimum(nodes[:-1], nodes[1:])
        ).max() / 2e-5

    assert min(peaks(free)) > 1.2
    assert max(peaks(held)) < 1.02
    prediction = Prediction.of(request.model, request.state, free.schedule)
    assert "body rate" in objection(free.schedule, prediction, limits)
    assert "acceleration" in objection(free.schedule, prediction, structs.replace(limits, body_rate_deg_h=None))
    assert "slew" in objection(free.schedule, prediction, structs.replace(request.limits, slew_deg_h=90.0))


def test_the_watch_asks_for_a_plan_only_when_the_estimate_strays():
    request = request_for("ruggiero")
    plan = replan(request).plan
    state = next_request(request, replace(plan, renew_s=3 * DAY_S))[0].state

    def reason(model=request.model, **changes):
        return reason_to_replan(
            plan, model, state._replace(**changes), request.target, request.limits, request.operations
        )

    assert reason() == ""
    assert "strayed" in reason(longitude_rad=state.longitude_rad + 0.5)
    assert "thrust" in reason(model=request.model._replace(thrust_kn=0.98 * request.model.thrust_kn))


def test_a_reference_that_would_dive_into_the_air_is_flown_above_the_floor():
    low = "orbit.perigee_altitude_km=150", "orbit.apogee_altitude_km=20000", "orbit.i_deg=35", "orbit.argp_deg=80"
    request = request_for("gto-geo", *low, "orbit.raan_deg=18", "thrusters.thrust_n=0.3", "limits.perigee_floor_km=140")
    answer = replan(request)
    assert answer.reason == ""
    assert Prediction.of(request.model, request.state, answer.plan.schedule).lowest_km() > 140


def test_a_move_that_starts_inside_the_ring_reaches_its_slot_with_a_warning():
    ring = "orbit.perigee_altitude_km=35769.57", "orbit.apogee_altitude_km=35778", "orbit.i_deg=0.03"
    place = "orbit.raan_deg=342", "orbit.true_anomaly_deg=157", "target.longitude_deg=178.71"
    flight = fly_planner(request_for("gto-geo", *ring, *place, "limits.avoid_ring=true"))
    assert flight.miss < 0.7
    assert "cannot keep" in flight.answers[0].reason


def test_a_steep_spiral_arrives_though_its_family_of_references_folds_on_the_way():
    steep = "orbit.perigee_altitude_km=8000", "orbit.apogee_altitude_km=10000", "orbit.i_deg=51.6", "orbit.argp_deg=70"
    request = request_for("gto-geo", *steep, "orbit.raan_deg=136", "thrusters.thrust_n=0.5", "limits.slew_frame=orbit")
    flight = fly_planner(request)
    assert flight.days == approx(flight.answers[0].plan.arrival_s / DAY_S, rel=0.005)
