import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from flightsw._attitude.agility import RAD_S_PER_DEG_H, agility_of, assured_authority, authority
from flightsw._attitude.wheels import allocate, delivered_n_m, drive_of, read_tachometers, share_out, wheels_of
from flightsw.messages import Limits
from validation.attitude_rig import HARDWARE, platform_of

PYRAMID = platform_of(HARDWARE)
THREE = platform_of(replace(HARDWARE, wheel_axes=[(1, 0, 0), (0, 1, 0), (0, 0, 1)]))
AXES, DRIVE = np.array(PYRAMID.wheel_axes), drive_of(PYRAMID)


@pytest.mark.parametrize("failed", [[], [0], [3]])
@pytest.mark.parametrize("size_n_m", [0.1, 10])
def test_working_wheels_give_the_torque_or_its_direction(failed: list[int], size_n_m: float) -> None:
    wheels, motor, wanted = wheels_of(PYRAMID), np.empty(4), size_n_m * np.array([0.6, -0.64, 0.48])
    wheels["failed"][failed] = True
    assert share_out(wheels)
    allocate(DRIVE, wheels, tuple(wanted), 1.0, motor)
    exact = np.linalg.lstsq(-(AXES * ~wheels["failed"][:, None]).T, wanted)[0]
    assert motor == approx(exact * min(1, 0.4 / abs(exact).max()), abs=1e-8)
    assert delivered_n_m(wheels) == approx(-motor @ AXES)


def test_wheels_that_spin_against_each_other_are_slowed_without_turning_the_body() -> None:
    wheels, motor, speeds_rpm = wheels_of(PYRAMID), np.empty(4), np.array([900.0, -900.0, 900.0, -900.0])
    share_out(wheels)
    read_tachometers(DRIVE, wheels, speeds_rpm, 0.0)
    allocate(DRIVE, wheels, (0.0, 0.0, 0.0), 1.0, motor)
    assert delivered_n_m(wheels) == approx((0, 0, 0), abs=1e-9)
    assert (motor * speeds_rpm < 0).all()


def test_a_wheel_near_its_limit_may_only_slow_down() -> None:
    wheels, motor = wheels_of(THREE), np.empty(3)
    share_out(wheels)
    read_tachometers(DRIVE, wheels, np.array([3900.0, 3900.0, 0.0]), 0.0)
    allocate(DRIVE, wheels, (-0.1, 0.1, 0.1), 1.0, motor)
    assert delivered_n_m(wheels) == approx((0, 0.1, 0.1))


def test_authority_allows_for_the_loss_of_a_spare() -> None:
    assert (authority(PYRAMID, []), assured_authority(PYRAMID)) == approx((4 / 3, math.sqrt(2 / 3)))
    assert (assured_authority(THREE), authority(THREE, [1]), authority(PYRAMID, [0, 2])) == approx((1, 0, 0))


def test_agility_is_finite_and_inside_the_scenarios_limits() -> None:
    free, bound = agility_of(PYRAMID, Limits(), 0), agility_of(PYRAMID, Limits(slew_deg_h=50, body_rate_deg_h=120), 0.3)
    assert free.acceleration_rad_s2 * 9000 * math.sqrt(2) < 0.4 * assured_authority(PYRAMID)
    assert 45 < bound.slew_rad_s / RAD_S_PER_DEG_H < 50 < free.slew_rad_s / RAD_S_PER_DEG_H < math.inf
    assert 110 < bound.body_rate_rad_s / RAD_S_PER_DEG_H < 120
    assert bound.panel_rad < free.panel_rad < math.radians(15)
