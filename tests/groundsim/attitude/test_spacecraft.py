import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation
from scipy.stats import kstest

from flightsw._attitude.agility import agility_of
from flightsw._attitude.path import ROUNDING_SHARE
from flightsw.messages import Battery, Course, Limits
from groundsim._attitude.history import MAY_FIRE
from groundsim._attitude.loop import Stretch
from groundsim._attitude.sensors import Sensors
from groundsim._truth.body import Spin
from groundsim._truth.kepler import to_state
from groundsim._truth.vectors import ZERO
from groundsim._truth.world import Truth
from validation.attitude import recovery, rotation_of
from validation.attitude_rig import APOGEE, CONDITIONS, HARDWARE, PERIGEE, OpenLoop, Rig, platform_of
from validation.truth_rig import hold

THREE_WHEELS = replace(HARDWARE, wheel_axes=[(1, 0, 0), (0, 1, 0), (0, 0, 1)])


def sweep(rig: Rig, hours: int, rate_deg_h: float = 90, miss_deg: float = 10) -> np.ndarray:
    """Turn steadily from 90 degrees off the Sun, past its line."""
    flown = []
    for _ in range(hours):
        angles = np.radians(rate_deg_h * (rig.truth.t_s / 3600 + np.array([0, 0.5, 1])) - 90)
        axes = Rotation.from_euler("y", miss_deg, degrees=True).apply([(math.cos(a), math.sin(a), 0) for a in angles])
        flown.append(rig.fly([1800, 1800], axes))
    return np.concatenate(flown)


def test_the_controller_converges_from_179_degrees() -> None:
    minutes, error_deg, rpm = recovery((1, -2, 3))
    assert minutes < 40 and error_deg < 0.01 and rpm < 4000


@pytest.mark.parametrize("inertia_scale", [0.8, 1.0, 1.2])
@pytest.mark.parametrize("miss_deg", [0, 9, 13])
def test_the_thrust_passes_the_sun_line_inside_every_limit(miss_deg: float, inertia_scale: float) -> None:
    rig = Rig(start=PERIGEE, platform=platform_of(HARDWARE, inertia_scale))
    rows, peaks = sweep(rig, 6, 80, miss_deg), rig.craft.peaks
    hinges = rotation_of(np.array(rows[["qw", "qx", "qy", "qz"]].tolist())).apply((0, 0, 1))
    assert np.degrees(np.arcsin(abs(hinges[:, 0]).max())) <= peaks.panel_error_deg + 0.02 < 15
    assert peaks.axis_error_deg < 0.05 and peaks.wheel_rpm < 4000
    assert (rows["thrust_n"] == 0.895).all()


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(
    legs=st.lists(
        st.tuples(st.floats(200, 3000), st.floats(0, math.tau), st.sampled_from([0, 0.5, 1])), min_size=2, max_size=8
    ),
    start=st.sampled_from([(1, 0, 0), (1, 0.2, 0.1), (-1, 0, 0.4), (0, 1, 1)]),
    slew_deg_h=st.sampled_from([10, 25, 100]),
    inertia_scale=st.sampled_from([0.8, 1.2]),
)
def test_any_profile_within_the_limits_is_tracked_within_them(
    legs: list[tuple[float, float, float]], start: tuple[float, ...], slew_deg_h: float, inertia_scale: float
) -> None:
    platform = platform_of(HARDWARE, inertia_scale)
    agility, axes = agility_of(platform, Limits(slew_deg_h=slew_deg_h), 0), [np.array(start) / math.hypot(*start)]
    for span_s, heading, share in legs:
        pole = Rotation.from_rotvec(heading * axes[-1]).apply(np.cross(axes[-1], (0.1, 0.3, 1)))
        turn = share * 0.99 * agility.slew_rad_s * span_s * pole / np.linalg.norm(pole)
        axes.append(Rotation.from_rotvec(turn).apply(axes[-1]))
    rig = Rig(platform=platform, slew_deg_h=slew_deg_h)
    rows, peaks = rig.fly([leg[0] for leg in legs], axes), rig.craft.peaks
    assert peaks.slew_deg_h <= slew_deg_h
    assert peaks.axis_error_deg < 0.5 and peaks.panel_error_deg < 15 and peaks.wheel_rpm < 4000
    assert (rows["thrust_n"] == 0.895).all() and np.diff(rows["t_s"]).max() <= 300 + 1e-9


def test_a_corner_is_cut_by_a_quarter_of_the_lag_of_one_that_was_not_foreseen() -> None:
    foreseen, surprised, turned = Rig(), Rig(), (0, math.cos(0.4), math.sin(0.4))
    foreseen.fly([1000, 1000], [(0, 1, 0), (0, 1, 0), turned])
    surprised.hold(1000, (0, 1, 0))
    surprised.fly([1000], [(0, 1, 0), turned])
    lag_deg = math.degrees(4e-4**2 / (2 * agility_of(platform_of(HARDWARE), Limits(), 0).acceleration_rad_s2))
    assert surprised.craft.peaks.axis_error_deg == approx(lag_deg, rel=0.1)
    assert foreseen.craft.peaks.axis_error_deg == approx(lag_deg / 4 / ROUNDING_SHARE, rel=0.15)


def test_a_slow_orbit_frame_slew_leaves_the_roll_its_agility_at_perigee() -> None:
    rig = Rig(
        conditions=replace(CONDITIONS, sun_direction=(0, 0.75, 0.66)),
        start=to_state(24522, 0.72, 28.5, 0, 0, -130),
        slew_deg_h=10,
    )
    rig.hold(9000, (0, 1, 0), frame="orbit")
    assert rig.craft.peaks.axis_error_deg < 0.5 and rig.craft.peaks.panel_error_deg < 15


def test_a_jump_of_the_axis_is_slewed_with_the_engine_off() -> None:
    rig = Rig(slew_deg_h=60)
    rig.hold(600, (0, 1, 0))
    rows = rig.hold(7200, (0, 0, 1))
    assert rows["t_s"][rows["thrust_n"] > 0][0] - 600 == approx(1.5 * 3600, rel=0.1)
    assert rig.craft.peaks.slew_deg_h <= 60 and rig.craft.peaks.axis_error_deg < 0.5


def test_an_orbit_frame_profile_gives_the_orbit_that_a_perfect_axis_would() -> None:
    rig, ideal = Rig(), Truth(CONDITIONS, *APOGEE)
    for _ in range(11):
        rig.hold(3600, (0, 1, 0), frame="orbit")
        hold(ideal, 3600, firing=True)
    assert rig.craft.peaks.axis_error_deg < 0.5
    assert math.dist(rig.truth.position_km, ideal.position_km) < 0.05


@pytest.mark.parametrize(("tilt_deg", "power"), [(14, 1), (60, 0.5 / math.cos(math.radians(15)))])
def test_thrust_is_along_the_true_axis_with_the_power_of_the_true_panel_angle(tilt_deg: float, power: float) -> None:
    class Adrift(OpenLoop):
        def steer(self, course: Course, stretch: Stretch) -> None:
            stretch.history[:] = stretch.history[0]
            stretch.history[:, MAY_FIRE] = True

    rig, coasting = Rig(home=lambda _: Adrift([])), Truth(CONDITIONS, *APOGEE)
    x, y, z, w = Rotation.from_euler("ZX", (90, tilt_deg), degrees=True).as_quat()
    rig.craft.spin = Spin((w, x, y, z), ZERO)
    rows = rig.hold(100, (0, 0, 1))
    hold(coasting, 100)
    assert rows["thrust_n"] == approx(0.895 * power, rel=1e-3)
    gained_m_s = 1e3 * np.subtract(rig.truth.velocity_km_s, coasting.velocity_km_s)
    assert gained_m_s == approx((0, 100 * 0.895 * power / 4000, 0), rel=1e-3, abs=1e-7)


def test_the_shifted_engine_unloads_its_own_offset_and_the_jets_stand_in_for_it() -> None:
    shifting, fixed = Rig(), Rig(replace(HARDWARE, engine_travel_m=0))
    for rig in shifting, fixed:
        rig.hold(86400, (0, 1, 0))
        assert rig.craft.peaks.wheel_rpm < 1500
    assert shifting.craft.peaks.jet_impulse_n_m_s < 0.1 * fixed.craft.peaks.jet_impulse_n_m_s
    assert fixed.craft.peaks.jet_impulse_n_m_s == approx(0.895 * 0.007 * 86400, rel=0.15)


@pytest.mark.parametrize("wheel", [1, 2, 3, 4])
def test_a_spare_wheel_takes_over(wheel: int) -> None:
    rig = Rig()
    sweep(rig, 1)
    assert rig.controller.failed_wheels == []
    rig.craft.fail_wheels([wheel])
    rows = sweep(rig, 5)
    assert rig.controller.failed_wheels == [wheel]
    assert rows[f"wheel_{wheel}_rpm"][-1] == approx(0, abs=0.01)
    assert (rows["thrust_n"] == 0.895).all() and rig.craft.peaks.axis_error_deg < 0.1


def test_without_a_spare_the_engine_stops_and_the_jets_hold_the_panels() -> None:
    rig = Rig(THREE_WHEELS)
    sweep(rig, 1)
    rig.craft.fail_wheels([2])
    rows = sweep(rig, 2)
    assert rig.controller.failed_wheels == [2]
    assert (rows["thrust_n"][rows["t_s"] > 3900] == 0).all()
    assert rig.craft.peaks.axis_error_deg < 0.5 and rig.craft.peaks.panel_error_deg < 15


def test_the_engine_stops_and_restarts_in_shadow_as_it_does_without_a_body() -> None:
    conditions = replace(CONDITIONS, shadow="conical", battery=Battery(usable_wh=1000, engine_w=10000, charge_w=500))
    start = (-42000, -9000, 0), (0.64, 3.0, 0)
    rig, ideal = Rig(conditions=conditions, start=start), Truth(conditions, *start)
    rows = rig.hold(7200, (0, 1, 0))
    expected = hold(ideal, 7200, firing=True, frame="inertial")
    stop_s, restart_s = rows["t_s"][1:][np.diff(rows["thrust_n"]) != 0]
    assert (stop_s, restart_s) == approx(expected[1:, 0][np.diff(expected[:, 8]) != 0], abs=0.01)


@pytest.mark.parametrize("step_s", [0.1, 0.7, 5])
def test_any_step_flies_profiles_that_it_does_not_divide(step_s: float) -> None:
    rig = Rig(replace(HARDWARE, step_s=step_s))
    for span_s in 1e-3, 0.25, 333.3, 1000:
        rig.hold(span_s, (0, 1, 0))
    assert rig.craft.last_row()[0] == approx(1333.551)
    assert rig.craft.peaks.axis_error_deg < 0.1 and rig.controller.failed_wheels == []


def test_the_last_row_is_where_the_tank_ran_dry() -> None:
    rig = Rig(conditions=replace(CONDITIONS, dry_mass_kg=3999.9))
    sweep(rig, 1, miss_deg=0)
    t_s, *_, ux, uy, _ = rig.craft.last_row()[:12]
    assert t_s == approx(0.1 * 2000 * 9.80665 / 0.895, abs=0.01)
    assert math.degrees(math.atan2(uy, ux)) == approx(t_s / 40 - 90, abs=0.05)


def test_the_same_seed_gives_the_same_bytes() -> None:
    first, again, other = (sweep(Rig(conditions=replace(CONDITIONS, seed=seed)), 1).tobytes() for seed in (7, 7, 8))
    assert first == again != other


def test_sensor_errors_have_the_stated_sizes() -> None:
    errors = Sensors(replace(HARDWARE, step_s=0.25), 0, 0).errors(np.arange(20001) / 4)
    assert np.degrees(errors[:, :3].std(0)) * 3600 == approx(10, rel=0.03)
    assert np.degrees(errors[:, 3:].std(0)) * 0.25 * math.sqrt(4 * 3600) == approx(0.003, rel=0.03)


def test_sensor_noise_is_gaussian_and_white_and_no_stretch_repeats_another() -> None:
    sensors = Sensors(HARDWARE, 0, 0)
    first, second = sensors.errors(np.arange(20001.0)), sensors.errors(20000 + np.arange(20001.0))
    assert kstest(np.degrees(first[:, :3].ravel()) * 360, "norm").pvalue > 0.01
    assert abs(np.corrcoef(np.hstack([first[1:], first[:-1], second[1:]]).T) - np.eye(18)).max() < 0.03


def test_a_profile_of_days_is_flown_as_its_hours_would_be() -> None:
    whole, hourly = Rig(), Rig()
    angles = np.radians(40) * np.arange(61)
    axes = np.column_stack([np.cos(angles), np.sin(angles), np.full(61, 0.3)])
    rows = whole.fly([3600] * 60, axes)
    for hour in range(60):
        hourly.fly([3600], axes[hour : hour + 2])
    assert np.diff(rows["t_s"]).min() > 0 and np.diff(rows["t_s"]).max() <= 300 + 1e-9
    assert whole.craft.peaks.axis_error_deg < 0.05 and whole.craft.peaks.panel_error_deg < 15
    assert math.dist(whole.truth.position_km, hourly.truth.position_km) < 1.0  # the thrust moves it by thousands
