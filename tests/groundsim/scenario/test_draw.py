import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx
from scipy.stats import kstest, truncnorm

from groundsim._errors import BadInput
from groundsim._mission.briefing import flight_setup, true_conditions
from groundsim._scenario.draw import drawn
from groundsim._scenario.loading import load_scenario, to_toml
from groundsim._truth.kepler import to_state


def cases(name, *overrides, count=200):
    scenario = load_scenario(name, overrides, draw=False)
    return [drawn(replace(scenario, seed=seed)) for seed in range(count)]


def test_draws_follow_their_stated_laws_and_are_independent():
    found = cases("campaign-gto", "dispersion.faults_per_year=0")
    normal = [
        [(case.orbit.apogee_altitude_km - 35786) / 100 for case in found],
        [(case.spacecraft.mass_kg - 1500) / 15 for case in found],
        [case.errors.thrust_bias / 0.02 for case in found],
        [(case.thrusters[0].isp_s / 1800 - 1) / 0.015 for case in found],
    ]
    uniform = [
        [case.orbit.raan_deg / 360 for case in found],
        [(case.epoch.timetuple().tm_yday - 0.5) / 365 for case in found],
        [(np.log2(case.errors.od_position_m / 100) + 1) / 2 for case in found],
    ]
    assert all(kstest(values, truncnorm(-3, 3).cdf).pvalue > 0.001 for values in normal)
    assert all(kstest(values, "uniform").pvalue > 0.001 for values in uniform)
    assert np.abs(np.corrcoef(normal + uniform) - np.eye(7)).max() < 0.25


def test_a_written_case_loads_as_itself_and_is_not_drawn_again(tmp_path):
    case = load_scenario("campaign-leo", ["seed=7"])
    (tmp_path / "case.toml").write_text(to_toml(case))
    assert case.faults and load_scenario(str(tmp_path / "case.toml")) == case


def test_one_spread_does_not_move_another_draw():
    one, other = (load_scenario("campaign-gto", [f"dispersion.i_deg={sigma}"]) for sigma in (0, 1))
    assert one.orbit.i_deg == 27 != other.orbit.i_deg and replace(one, orbit=other.orbit) == other


def test_the_flight_app_is_told_the_data_sheet_and_not_the_draw():
    for case in cases("campaign-gto", count=5):
        told, true = flight_setup(case).vehicle, true_conditions(case)
        assert (told.isp_s, told.thrust_n) == (1800, true.thrust_n) and true.isp_s != 1800 and true.thrust_bias


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(0, 2**63 - 2))
def test_the_widest_spreads_still_draw_a_case_that_can_be_flown(seed):
    wide = {"perigee_altitude_km": 500, "apogee_altitude_km": 1e5, "i_deg": 180, "mass_kg": 1000, "isp_fraction": 0.3}
    case = load_scenario("campaign-gto", [f"seed={seed}", *(f"dispersion.{key}={wide[key]}" for key in wide)])
    assert case.limits.perigee_floor_km < case.orbit.perigee_altitude_km <= case.orbit.apogee_altitude_km
    assert case.spacecraft.mass_kg >= case.spacecraft.dry_mass_kg


def test_small_errors_about_a_circular_equatorial_orbit_leave_the_spacecraft_where_it_was():
    spreads = "dispersion={perigee_altitude_km=5, apogee_altitude_km=5, i_deg=0.01}"
    for case in cases("campaign-meo", spreads, "orbit.i_deg=0", count=20):
        orbit = case.orbit
        angles = orbit.i_deg, orbit.raan_deg, orbit.argp_deg, orbit.true_anomaly_deg
        assert to_state(*orbit.size_and_shape(), *angles)[0] == approx((21378, 0, 0), abs=16)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ('dispersion.fault_kinds=["restrat"]', 'Did you mean "restart"'),
        ('dispersion.fault_kinds=["wheel_failure"]', r"needs an \[attitude\] table"),
        ("dispersion.epoch_days=30000", "past the year 2099"),
        ("dispersion.faults_per_year=10000", "over 5000 faults"),
    ],
)
def test_a_spread_that_cannot_be_drawn_is_refused(override, message):
    with pytest.raises(BadInput, match=message):
        load_scenario("campaign-gto", [override], draw=False)
