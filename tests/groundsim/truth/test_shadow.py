import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.typing import NDArray
from pytest import approx
from scipy.interpolate import CubicHermiteSpline

from flightsw.messages import Battery, Profile, Shadow
from groundsim._truth.clock import tt_days
from groundsim._truth.constants import AU_KM, EARTH_GM_KM3_S2, EARTH_RADIUS_KM, SUN_RADIUS_KM
from groundsim._truth.kepler import to_state
from groundsim._truth.shadow import visible_fraction
from groundsim._truth.sky import sun_km, tabulate_sky
from groundsim._truth.world import Truth
from validation.truth_rig import GTO, TWO_BODY, hold

STILL_SUN = replace(TWO_BODY, shadow="cylindrical", sun_direction=(-1, 0, 0), thrust_n=1e-6)
GEO_KM = 42164
GEO_RAD_S = math.sqrt(EARTH_GM_KM3_S2 / GEO_KM**3)
GEO_ECLIPSE_S = 2 * math.asin(EARTH_RADIUS_KM / GEO_KM) / GEO_RAD_S
BEFORE_ECLIPSE = to_state(GEO_KM, 0, 0, 0, 0, -15)


def switch_times(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.extract(np.diff(rows[:, 8]), rows[1:, 0])


def hidden(shadow: Shadow, position: NDArray[np.float64], sun: NDArray[np.float64]) -> NDArray[np.bool_]:
    """By the angles seen from the craft, not by the cones that the truth uses."""
    radius, to_sun = np.linalg.norm(position, axis=1), sun if shadow == "cylindrical" else sun - position
    distance = np.linalg.norm(to_sun, axis=1)
    apart = np.arccos(-(position * to_sun).sum(axis=1) / radius / distance)
    disc = np.arcsin(SUN_RADIUS_KM / distance) if shadow == "conical" else 0
    return np.asarray(apart < np.arcsin(EARTH_RADIUS_KM / radius) + disc)


@pytest.mark.parametrize("shadow", ["conical", "cylindrical"])
@pytest.mark.parametrize(
    "orbit", [(24396, 0.728, 27, 0, 178, 90), (24396, 0.728, 7, 0, 0, 90), (6900, 0, 51, 20, 0, 0)]
)
def test_the_engine_switches_where_a_fine_scan_finds_the_shadow(shadow: Shadow, orbit: tuple[float, ...]) -> None:
    conditions = replace(TWO_BODY, shadow=shadow)
    switches = switch_times(hold(Truth(conditions, *to_state(*orbit)), 45000, firing=True))
    knots = np.arange(0, 45001, 10.0).tolist()
    dense = Truth(conditions, *to_state(*orbit)).fly(
        Profile(frame="orbit", t_s=knots, axis=[(0, 1, 0)] * len(knots), firing=[True] * len(knots))
    )
    sky = tabulate_sky(tt_days(conditions.epoch), 0, 1, None)
    suns = np.array([sun_km(sky, t_s) for t_s in dense[:, 0]])
    scan_s = np.arange(0, dense[-1, 0], 0.1)
    sun = np.column_stack([np.interp(scan_s, dense[:, 0], column) for column in suns.T])
    dark = hidden(shadow, CubicHermiteSpline(dense[:, 0], dense[:, 1:4], dense[:, 4:7])(scan_s), sun)
    assert len(switches) >= 2
    assert switches == approx(scan_s[1:][np.diff(dark)] - 0.05, abs=0.051)


@pytest.mark.parametrize("eclipse_s", [2, 20, 200])
def test_a_grazing_eclipse_shorter_than_a_step_is_found(eclipse_s: float) -> None:
    cos_beta = math.sqrt(1 - (EARTH_RADIUS_KM / GEO_KM) ** 2) / math.cos(GEO_RAD_S * eclipse_s / 2)
    conditions = replace(STILL_SUN, sun_direction=(-cos_beta, 0, math.sqrt(1 - cos_beta**2)), thrust_n=1e-12)
    entry_s, exit_s = switch_times(hold(Truth(conditions, *BEFORE_ECLIPSE), 7000, firing=True))
    assert exit_s - entry_s == approx(eclipse_s, abs=0.01)


@pytest.mark.parametrize("off_axis_km", [6100.0, 6250.0, 6378.0, 6500.0, 6600.0])
def test_the_visible_fraction_matches_a_count_of_rays(off_axis_km: float) -> None:
    y, z = (grid.ravel() for grid in np.meshgrid(*[np.linspace(-1, 1, 400)] * 2))
    disc = np.column_stack([np.full_like(y, -AU_KM), SUN_RADIUS_KM * y, SUN_RADIUS_KM * z])[y * y + z * z < 1]
    position = (42000.0, off_axis_km, 0.0)
    rays = disc - position
    clear = np.linalg.norm(np.cross(position, rays), axis=1) / np.linalg.norm(rays, axis=1) > EARTH_RADIUS_KM
    assert visible_fraction(position, (-AU_KM, 0.0, 0.0)) == approx(clear.mean(), abs=2e-3)


def test_mass_holds_through_an_eclipse() -> None:
    rows = hold(Truth(replace(STILL_SUN, thrust_n=0.15), *GTO), 86400, firing=True)
    off = rows[:-1, 8] == 0
    assert off.any()
    assert np.array_equal(np.diff(rows[:, 7]) == 0, off)


def test_a_small_battery_fires_until_it_is_empty_and_recharges_in_sunlight() -> None:
    truth = Truth(replace(STILL_SUN, battery=Battery(usable_wh=1000, engine_w=3000, charge_w=500)), *BEFORE_ECLIPSE)
    empty_s, exit_s = switch_times(hold(truth, 7200, firing=True))
    assert empty_s == approx(exit_s - GEO_ECLIPSE_S + 1200, abs=1e-3)
    assert truth.battery_wh == approx(500 * (7200 - exit_s) / 3600)
    hold(truth, 7200)
    assert truth.battery_wh == 1000


def test_a_large_battery_fires_right_through() -> None:
    truth = Truth(replace(STILL_SUN, battery=Battery(usable_wh=5000, engine_w=3000, charge_w=0)), *BEFORE_ECLIPSE)
    assert hold(truth, 7200, firing=True)[:, 8].all()
    assert truth.battery_wh == approx(5000 - 3000 * GEO_ECLIPSE_S / 3600)


def test_coasting_in_shadow_draws_nothing() -> None:
    truth = Truth(replace(STILL_SUN, battery=Battery(usable_wh=5000, engine_w=3000, charge_w=0)), *BEFORE_ECLIPSE)
    hold(truth, 7200)
    assert truth.battery_wh == 5000
