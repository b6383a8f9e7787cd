import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from flightsw.messages import Battery, Frame, Profile, Vector
from groundsim._truth.constants import DAY_S, EARTH_GM_KM3_S2, EARTH_RADIUS_KM
from groundsim._truth.kepler import to_elements, to_state
from groundsim._truth.world import COLUMNS, Truth
from validation.truth_rig import GTO, TWO_BODY, hold

EVERYTHING = replace(
    TWO_BODY, gravity="8x8", sun_moon=True, drag=True, solar_pressure=True, shadow="conical", pointing_deg=0.3
)
EXHAUST_M_S = 2000 * 9.80665
AXES = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda axis: math.hypot(*axis) > 0.1)


def test_a_slow_spiral_obeys_the_rocket_equation() -> None:
    truth = Truth(replace(TWO_BODY, thrust_bias=-0.02), *to_state(10000, 0, 0, 0, 0, 0))
    hold(truth, 20 * DAY_S, firing=True)
    a_km = to_elements(truth.position_km, truth.velocity_km_s).a_km
    assert truth.mass_kg == approx(1000 - 0.98 * 0.15 / EXHAUST_M_S * 20 * DAY_S, abs=1e-8)
    assert truth.delta_v_km_s == approx((EARTH_GM_KM3_S2 / 10000) ** 0.5 - (EARTH_GM_KM3_S2 / a_km) ** 0.5, rel=1e-6)


def test_a_coast_and_a_dead_thruster_burn_nothing() -> None:
    coasting, dead = Truth(EVERYTHING, *GTO), Truth(EVERYTHING, *GTO)
    dead.thrust_factor = 0
    assert np.array_equal(hold(coasting, 3 * DAY_S), hold(dead, 3 * DAY_S, firing=True))
    assert (dead.mass_kg, dead.delta_v_km_s) == (1000, 0)


def test_a_weak_thruster_is_logged_as_weak() -> None:
    truth = Truth(TWO_BODY, *GTO)
    truth.thrust_factor = 0.8
    assert hold(truth, 600, firing=True)[:, COLUMNS.index("thrust_n")] == approx(0.12)


def test_the_start_is_reported_before_any_flight() -> None:
    truth = Truth(TWO_BODY, *GTO)
    assert truth.last_row()[:9].tolist() == [0, *GTO[0], *GTO[1], 1000, 0]
    assert (truth.ended, truth.battery_wh) == ("", None)


def test_a_single_knot_sets_the_axis_and_takes_no_time() -> None:
    truth = Truth(TWO_BODY, *GTO)
    assert truth.fly(Profile(frame="inertial", t_s=[0], axis=[(0, 0, 1)], firing=[])).shape == (0, 12)
    assert truth.last_row()[[0, 9, 10, 11]].tolist() == [0, 0, 0, 1]


def test_the_same_seed_gives_the_same_bytes() -> None:
    first, again, other = (
        hold(Truth(replace(EVERYTHING, seed=seed), *GTO), DAY_S, firing=True).tobytes() for seed in (7, 7, 8)
    )
    assert first == again != other


def test_one_long_profile_flies_like_many_short_ones() -> None:
    whole, pieces = Truth(EVERYTHING, *GTO), Truth(EVERYTHING, *GTO)
    hold(whole, 20 * DAY_S, firing=True)
    for _ in range(20 * 24):
        hold(pieces, 3600, firing=True)
    assert math.dist(whole.position_km, pieces.position_km) < 0.02


def test_a_decaying_orbit_ends_at_100_km() -> None:
    truth = Truth(EVERYTHING, *to_state(EARTH_RADIUS_KM + 170, 0, 28, 0, 0, 0))
    rows = hold(truth, 10 * DAY_S)
    assert "100 km" in truth.ended
    assert math.hypot(*truth.position_km) - EARTH_RADIUS_KM == approx(100, abs=1e-3)
    assert rows[-1, 0] < truth.t_s < DAY_S
    assert hold(truth, 600).shape == (0, 12)


def test_a_perigee_that_dips_under_100_km_between_steps_ends_the_flight() -> None:
    truth = Truth(TWO_BODY, *to_state(24000, 1 - (EARTH_RADIUS_KM + 99.99) / 24000, 0, 0, 0, 180))
    hold(truth, 30000)
    assert "100 km" in truth.ended


def test_the_flight_ends_as_the_tank_runs_dry() -> None:
    truth = Truth(replace(TWO_BODY, dry_mass_kg=999), *GTO)
    hold(truth, 10 * DAY_S, firing=True)
    assert "propellant" in truth.ended
    assert truth.t_s == approx(EXHAUST_M_S / 0.15, abs=1e-3)
    assert truth.mass_kg == 999


def test_the_flight_ends_at_escape_speed() -> None:
    truth = Truth(replace(TWO_BODY, thrust_n=20), *GTO)
    hold(truth, 10 * DAY_S, firing=True)
    assert "escape" in truth.ended
    assert math.hypot(*truth.velocity_km_s) == approx(math.sqrt(2 * EARTH_GM_KM3_S2 / math.hypot(*truth.position_km)))


@pytest.mark.parametrize(
    ("t_s", "axis", "firing", "complaint"),
    [
        ([], [], [], "start now"),
        ([5, 9], [(1, 0, 0)] * 2, [True], "start now"),
        ([0, 9], [(1, 0, 0)], [True], "an axis at each knot"),
        ([0, 9], [(1, 0, 0)] * 2, [], "firing flag"),
        ([0, -9], [(1, 0, 0)] * 2, [True], "in order"),
        ([0, math.nan], [(1, 0, 0)] * 2, [True], "finite"),
        ([0, 9], [(1, 0, 0), (0, 0, 0)], [True], "not zero"),
        ([0, 9], [(1, 0, 0), (math.nan, 0, 0)], [True], "finite"),
    ],
)
def test_a_malformed_profile_is_refused(
    t_s: list[float], axis: list[Vector], firing: list[bool], complaint: str
) -> None:
    with pytest.raises(ValueError, match=complaint):
        Truth(TWO_BODY, *GTO).fly(Profile(frame="inertial", t_s=t_s, axis=axis, firing=firing))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    legs=st.lists(st.tuples(st.floats(0, 6000), AXES, st.booleans()), min_size=1, max_size=8),
    frame=st.sampled_from(["inertial", "orbit"]),
    orbit=st.tuples(st.floats(14000, 45000), st.floats(0, 0.5), st.floats(0, 180), *[st.floats(0, 360)] * 3),
    battery=st.sampled_from([None, Battery(usable_wh=300, engine_w=3000, charge_w=200)]),
)
def test_the_rows_of_any_profile_account_for_the_flight(
    legs: list[tuple[float, Vector, bool]], frame: Frame, orbit: tuple[float, ...], battery: Battery | None
) -> None:
    spans, axes, firing = zip(*legs)
    knots = np.cumsum([0, *spans]).tolist()
    truth = Truth(replace(EVERYTHING, battery=battery), *to_state(*orbit))
    flown = truth.fly(Profile(frame=frame, t_s=knots, axis=[(1, 0, 0), *axes], firing=list(firing)))
    rows = np.vstack([flown, truth.last_row()])
    gaps = np.diff(rows[:, 0])
    assert np.isfinite(rows).all()
    assert set(knots) <= set(rows[:, 0])
    assert ((gaps > 0) & (gaps <= 300 + 1e-9)).all()
    assert np.linalg.norm(rows[:, 9:], axis=1) == approx(1)
    assert -np.diff(rows[:, 7]) == approx(rows[:-1, 8] * gaps / EXHAUST_M_S, abs=1e-10)
    assert all(firing[leg] for leg in np.searchsorted(knots, rows[rows[:, 8] > 0, 0], side="right") - 1)


def test_each_engine_burns_at_its_own_rate() -> None:
    truth = Truth(replace(TWO_BODY, further_engines=((0.6, 1000),)), *GTO)
    hold(truth, DAY_S, firing=True)
    switched_kg, truth.engine = truth.mass_kg, 1
    assert hold(truth, DAY_S, firing=True)[:, COLUMNS.index("thrust_n")] == approx(0.6)
    assert switched_kg - truth.mass_kg == approx(8 * (1000 - switched_kg))
    burns = math.log(1000 / switched_kg) + math.log(switched_kg / truth.mass_kg) / 2
    assert truth.delta_v_km_s == approx(1e-3 * EXHAUST_M_S * burns)
    with pytest.raises(ValueError, match="no engine 2"):
        truth.engine = 2


def test_less_power_scales_thrust_and_mass_flow() -> None:
    truth = Truth(TWO_BODY, *GTO)
    truth.power_fraction, truth.thrust_factor = 0.9, 0.5
    assert hold(truth, DAY_S, firing=True)[:, COLUMNS.index("thrust_n")] == approx(0.45 * 0.15)
    assert 1000 - truth.mass_kg == approx(0.45 * 0.15 / EXHAUST_M_S * DAY_S)


def test_an_impulse_gives_two_rows_at_one_time_and_obeys_the_rocket_equation() -> None:
    truth = Truth(TWO_BODY, *GTO)
    hold(truth, 600)
    before, after = truth.impulse((0.3, 0, -0.4), 330)
    assert after - before == approx([0, 0, 0, 0, 0.3, 0, -0.4, 1000 * math.expm1(-500 / 330 / 9.80665), 0, 0, 0, 0])
    assert truth.delta_v_km_s == approx(0.5)
    assert hold(truth, 600)[0, :8].tolist() == after[:8].tolist()


def test_an_impulse_can_run_the_tank_dry_or_escape() -> None:
    dry, gone = Truth(replace(TWO_BODY, dry_mass_kg=900), *GTO), Truth(TWO_BODY, *GTO)
    dry.impulse((0, 0, 1), 330)
    assert (dry.mass_kg, "propellant" in dry.ended) == (900, True)
    assert math.dist(dry.velocity_km_s, GTO[1]) == approx(0.330 * 9.80665 * math.log(1000 / 900))
    gone.impulse((0, 0, 6), 330)
    assert "escape" in gone.ended
    with pytest.raises(ValueError, match="finite delta-v"):
        dry.impulse((0, math.nan, 0), 330)
