import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.typing import NDArray
from pytest import approx

from flightsw.messages import Frame, Profile, Vector
from groundsim._truth.constants import DAY_S
from groundsim._truth.kepler import to_state
from groundsim._truth.world import Truth
from validation.truth_rig import GTO, TWO_BODY, hold

GEO = to_state(42164, 0, 0, 0, 0, 0)


def apart_deg(a: NDArray[np.float64], b: NDArray[np.float64] | Vector) -> NDArray[np.float64]:
    return np.asarray(np.degrees(2 * np.arcsin(np.linalg.norm(a - b, axis=1) / 2)))


def axes_in(frame: Frame, rows: NDArray[np.float64]) -> NDArray[np.float64]:
    if frame == "inertial":
        return rows[:, 9:]
    radial, normal = rows[:, 1:4], np.cross(rows[:, 1:4], rows[:, 4:7])
    bases = (base / np.linalg.norm(base, axis=1, keepdims=True) for base in (radial, np.cross(normal, radial), normal))
    return np.column_stack([(base * rows[:, 9:]).sum(axis=1) for base in bases])


@pytest.mark.parametrize("frame", ["inertial", "orbit"])
def test_the_axis_turns_steadily_along_a_great_circle(frame: Frame) -> None:
    profile = Profile(frame=frame, t_s=[0, 3000], axis=[(1, 0, 0), (0, 0.6, 0.8)], firing=[True])
    rows = Truth(TWO_BODY, *GTO).fly(profile)
    angle = rows[:, :1] / 3000 * math.pi / 2
    assert axes_in(frame, rows) == approx(np.cos(angle) * (1, 0, 0) + np.sin(angle) * (0, 0.6, 0.8), abs=1e-12)


def test_a_half_turn_is_flown_in_rows_ten_degrees_apart() -> None:
    truth = Truth(TWO_BODY, *GEO)
    rows = truth.fly(Profile(frame="inertial", t_s=[0, 60], axis=[(0, 0, 1), (0, 0, -1)], firing=[True]))
    axes = np.vstack([rows, truth.last_row()])[:, 9:]
    assert axes[-1] == approx((0, 0, -1))
    assert apart_deg(axes[1:], axes[:-1]).max() <= 10 + 1e-9


def test_rows_crowd_where_the_orbit_frame_turns_fast() -> None:
    axes = hold(Truth(TWO_BODY, *GTO), DAY_S, firing=True)[:, 9:]
    assert apart_deg(axes[1:], axes[:-1]).max() < 11


@pytest.mark.parametrize("frame", ["inertial", "orbit"])
def test_the_pointing_error_has_its_stated_size_and_wanders_slowly(frame: Frame) -> None:
    truth = Truth(replace(TWO_BODY, pointing_deg=0.3), *GEO)
    rows = np.vstack([hold(truth, 5 * DAY_S, frame=frame) for _ in range(60)])
    axes = axes_in(frame, rows)
    assert np.sqrt(np.mean(apart_deg(axes, (0, 1, 0)) ** 2)) == approx(0.3, rel=0.1)
    assert (apart_deg(axes[1:], axes[:-1]) / np.diff(rows[:, 0])).max() * 3600 < 0.28 * 0.3


def test_thrust_acts_along_the_logged_axis() -> None:
    conditions = replace(TWO_BODY, pointing_deg=3)
    firing, coasting = Truth(conditions, *GEO), Truth(conditions, *GEO)
    axis = hold(firing, 10, firing=True, frame="inertial")[0, 9:]
    hold(coasting, 10)
    assert np.subtract(firing.velocity_km_s, coasting.velocity_km_s) / 1.5e-6 == approx(axis, abs=1e-4)
    assert axis != approx((0, 1, 0), abs=1e-2)
