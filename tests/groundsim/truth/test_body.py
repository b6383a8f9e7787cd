import math
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from flightsw.messages import Vector
from groundsim._truth.body import RPM_PER_RAD_S, Spin, body_of, rotors_at_rest, spun, wheel_rad_s
from groundsim._truth.constants import EARTH_GM_KM3_S2
from groundsim._truth.quaternions import attitude_of, turned
from groundsim._truth.torques import Levers, natural_n_m, propulsive_n_m, surroundings_at, survey
from groundsim._truth.vectors import ZERO
from groundsim._truth.world import Truth
from validation.attitude import rotation_of, slew_misses, tumbling_drifts
from validation.truth_rig import GTO, TWO_BODY, hold

AT_REST = Spin((1.0, 0.0, 0.0, 0.0), ZERO)
DIAGONAL = (900.0, 0.0, 0.0), (0.0, 800.0, 0.0), (0.0, 0.0, 300.0)
LEVERS = Levers(
    pressure_centre_m=(0.0, 0.0, 0.5), thrust_offset_m=(0.0, 0.01, 0.0), engine_travel_m=0.02, jet_torque_n_m=0.1
)


def test_torque_free_motion_conserves_momentum_and_energy() -> None:
    assert max(tumbling_drifts(5000)) < 1e-7


def test_a_slew_agrees_with_basilisk() -> None:
    angle_deg, rate_deg_h, rpm = slew_misses()
    assert angle_deg < 0.01 and rate_deg_h < 0.1 and rpm < 0.001


def test_a_wheel_keeps_its_torque_and_speed_limits_and_runs_down_when_it_fails() -> None:
    rotors, spin = rotors_at_rest([(1, 0, 0), (0, 1, 0), (0, 0, 1)]), AT_REST
    body, speeds_rpm = body_of(DIAGONAL, rotors, 0.01, 0.1, 1000), []
    for step in range(700):
        rotors["failed"][0] = step >= 100
        spin = spun(body, rotors, spin, np.array([5.0, 0.0, 0.0]), ZERO, 1.0)
        speeds_rpm.append(RPM_PER_RAD_S * wheel_rad_s(body, rotors, 0, spin.rate_rad_s))
    assert speeds_rpm[4] == approx(5 * 0.1 / 0.01 * RPM_PER_RAD_S, rel=1e-4)
    assert max(speeds_rpm) == approx(1000, rel=1e-4)
    assert speeds_rpm[-1] == approx(0, abs=1e-6)
    assert spin.rate_rad_s == approx(ZERO, abs=1e-12)  # the body has its momentum back


def test_the_gravity_gradient_is_the_summed_pull_on_the_masses() -> None:
    truth, spin = Truth(TWO_BODY, *GTO), Spin((0.8, 0.2, -0.4, 0.4), ZERO)
    rows = np.vstack([hold(truth, 60), truth.last_row()])
    around = surroundings_at(survey(truth.world_until(60), rows, np.zeros(1)), 0)
    masses_m = np.vstack([sign * np.diag(np.sqrt([50.0, 100.0, 350.0])) for sign in (1, -1)])  # of 1 kg: DIAGONAL
    places_m = 1e3 * rotation_of(spin.attitude).inv().apply(GTO[0]) + masses_m
    pulls_n = -1e9 * EARTH_GM_KM3_S2 * places_m / np.linalg.norm(places_m, axis=1, keepdims=True) ** 3
    assert natural_n_m(DIAGONAL, LEVERS, spin, 1.0, around) == approx(np.cross(masses_m, pulls_n).sum(0), rel=1e-5)


def test_sunlight_pushes_on_the_centre_of_pressure_except_in_shadow() -> None:
    conditions = replace(TWO_BODY, solar_pressure=True, shadow="conical", sun_direction=(1, 0, 0))
    for x_km, lit in (42164, 1), (-42164, 0):
        truth = Truth(conditions, (x_km, 0, 0), (0, 3.07, 0))
        rows = np.vstack([hold(truth, 60), truth.last_row()])
        around = surroundings_at(survey(truth.world_until(60), rows, np.zeros(1)), 0)
        expected_n_m = lit * -0.5 * 30 * 1.3 * 1361 / 299792458
        assert natural_n_m(DIAGONAL, LEVERS, AT_REST, 1.0, around) == approx((0, expected_n_m, 0), rel=1e-3)


def test_the_engine_and_the_jets_stop_at_the_end_of_their_range() -> None:
    assert propulsive_n_m(LEVERS, 2.0, ZERO, ZERO) == approx((0, 0, -0.02))
    assert propulsive_n_m(LEVERS, 2.0, (0.0, -0.01, math.inf), (-5.0, 0.0, 0.0)) == approx((-0.1, 0.04, 0))


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.tuples(*[st.floats(-math.pi, math.pi)] * 3), st.tuples(*[st.floats(-0.1, 0.1)] * 3))
def test_quaternions_agree_with_scipy(large_rad: Vector, small_rad: Vector) -> None:
    start = Rotation.from_rotvec(large_rad)
    attitude = attitude_of(start.as_matrix().T)
    assert (start.inv() * rotation_of(attitude)).magnitude() < 1e-12
    after = turned(attitude, small_rad)
    assert ((start * Rotation.from_rotvec(small_rad)).inv() * rotation_of(after)).magnitude() < 1e-12
    assert math.hypot(*after) == approx(1, abs=1e-12)
