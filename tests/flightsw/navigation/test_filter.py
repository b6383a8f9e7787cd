"""The filter against the simulator's truth, which has forces and errors that the onboard model lacks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from flightsw._navigation.coordinates import from_coordinates, to_coordinates
from flightsw._navigation.filter import SURPRISE_GATE, Estimate, Filter, position_sigma_km
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.elements import Keplerian, from_keplerian, to_cartesian
from flightsw._orbit.model import State
from flightsw._orbit.power import fly_schedule, state_at
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import to_profile
from groundsim._mission.briefing import flight_setup
from groundsim._mission.sensors import OrbitDetermination
from groundsim._scenario.loading import load_scenario
from tests.flightsw.executive.rig import initial_truth

EXACT = ["errors.od_position_m=0", "errors.od_velocity_m_s=0", "errors.pointing_deg=0"]
TWO_BODY = ['environment.gravity="point"', *(f"environment.{x}=false" for x in ("sun_moon", "drag", "solar_pressure"))]


def apsides(perigee_km: float, apogee_km: float) -> list[str]:
    return [f"orbit.perigee_altitude_km={perigee_km}", f"orbit.apogee_altitude_km={apogee_km}"]


class Day(NamedTuple):
    estimate: Estimate  # after the day's fix
    surprise: float
    scale_error: float
    mass_error_kg: float
    drift_sigmas: float  # of the position, before the fix


def track(overrides: list[str], days: int, change: tuple[float, float] = (0.0, 1.0), fire: bool = True) -> list[Day]:
    """Thrust along the track, with a daily fix. `change` scales the true thrust from a given day."""
    return list(_track(overrides, days, change, fire))


def _track(overrides: list[str], days: int, change: tuple[float, float], fire: bool) -> Iterator[Day]:
    scenario = load_scenario("gto-geo", overrides)
    truth, navigation, errors = initial_truth(scenario), Filter(flight_setup(scenario)), scenario.errors
    tracking = OrbitDetermination(scenario.seed, errors.od_position_m, errors.od_velocity_m_s)
    estimate = navigation.start(0.0, tracking.fix(0.0, truth.position_km, truth.velocity_km_s))
    for _ in range(days):
        for _ in range(4):
            truth.thrust_factor = change[1] if truth.t_s >= change[0] * DAY_S else 1.0
            times = truth.t_s + np.array([0.0, DAY_S / 4.0])
            wishes = Schedule(times, np.array([[0.0, 1.0, 0.0]] * 2), np.array([fire]), True)
            flown, rows = fly_schedule(navigation.model(estimate.thrust_scale), estimate.state, wishes)
            estimate = navigation.predict(estimate, flown, state_at(rows, -1))
            truth.fly(to_profile(flown))
        position_km = np.array(to_cartesian(estimate.state.orbit, estimate.state.longitude_rad)[0])
        drift_sigmas = float(np.linalg.norm(position_km - truth.position_km)) / position_sigma_km(estimate)
        fix = tracking.fix(truth.t_s, truth.position_km, truth.velocity_km_s)
        estimate, surprise, *_ = navigation.correct(estimate, fix)
        scale_error = estimate.thrust_scale - (1.0 + errors.thrust_bias) * truth.thrust_factor
        yield Day(estimate, surprise, scale_error, estimate.state.mass_kg - truth.mass_kg, drift_sigmas)


def rms(values: list[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(st.floats(0.0, 0.98), st.floats(-3.0, 3.0), st.floats(-20.0, 2000.0))
def test_coordinates_round_trip_on_any_revolution(e: float, argp_rad: float, longitude_rad: float) -> None:
    state = State(5.0, from_keplerian(Keplerian(3e4, e, 0.4, 1.0, argp_rad)), longitude_rad, 900.0, 7.0)
    back = from_coordinates(to_coordinates(state, 1.0), 5.0, 7.0)
    assert (*back.orbit, *back[2:]) == approx((*state.orbit, *state[2:]), rel=1e-12, abs=1e-9)


def test_a_two_percent_bias_is_known_to_a_tenth_of_a_percent_in_five_days_with_an_honest_sigma() -> None:
    fifth = [track([f"seed={seed}"], 5)[-1] for seed in range(20)]
    assert rms([day.scale_error for day in fifth]) < 1e-3
    assert 0.3 < rms([day.scale_error / day.estimate.thrust_scale_sigma for day in fifth]) < 1.3
    assert 0.2 < rms([day.drift_sigmas for day in fifth]) < 1.3
    assert rms([day.mass_error_kg for day in fifth]) < 0.005  # the bias alone would make it 0.06 kg


@pytest.mark.parametrize(
    "overrides",
    [EXACT, apsides(400, 400), apsides(800, 800), apsides(250, 90000), [*apsides(35000, 35000), "orbit.i_deg=0"]],
    ids=["exact fixes", "LEO in drag", "LEO", "super-GTO", "equatorial near GEO"],
)
def test_errors_stay_within_three_sigma(overrides: list[str]) -> None:
    days = track(overrides, 12)
    assert max(day.surprise for day in days) < SURPRISE_GATE
    assert max(day.drift_sigmas for day in days) < 3.0
    assert all(abs(day.scale_error) < 3.0 * day.estimate.thrust_scale_sigma for day in days)
    assert abs(days[-1].scale_error) < 0.01


def test_with_nothing_unknown_but_the_thrust_two_fixes_find_it() -> None:
    assert abs(track(EXACT + TWO_BODY, 2)[-1].scale_error) < 1e-4


@pytest.mark.parametrize("factor", [0.5, 0.8, 0.98, 1.1])
def test_a_change_of_thrust_between_fixes_is_followed(factor: float) -> None:
    days = track([], 16, change=(10.5, factor))
    assert abs(days[-1].scale_error) < 2e-3
    assert days[-1].surprise < SURPRISE_GATE


def test_a_coast_teaches_nothing_about_thrust_and_burns_nothing() -> None:
    last = track([], 5, fire=False)[-1].estimate
    assert (last.thrust_scale, last.state.mass_kg) == (1.0, 1000.0)
    assert last.thrust_scale_sigma == approx(0.03)
