import math
from dataclasses import replace
from datetime import UTC, datetime

import erfa
import numpy as np
import pytest
from numpy.typing import NDArray
from pytest import approx
from scipy.special import lpmv

from flightsw.messages import Vector
from groundsim._truth import egm96
from groundsim._truth.clock import greenwich_deg, tt_days
from groundsim._truth.constants import AU_KM, DAY_S, EARTH_GM_KM3_S2, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, J2000_JD
from groundsim._truth.forces import equatorial_axes
from groundsim._truth.gravity import harmonics_km_s2
from groundsim._truth.kepler import to_elements, to_state
from groundsim._truth.sky import moon_km, pole_of_date, sun_km, tabulate_sky
from groundsim._truth.world import Truth
from validation.truth_rig import GTO, TWO_BODY, hold


def potential(position_km: NDArray[np.float64]) -> float:
    """The textbook sum, in latitude and longitude."""
    longitude, latitude, radius = erfa.p2s(position_km)
    total = 0.0
    for n, m, c, s in egm96.COEFFICIENTS:
        normaliser = math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
        legendre = (-1) ** m * lpmv(m, n, math.sin(latitude)) * normaliser
        total += (egm96.RADIUS_KM / radius) ** n * legendre * (c * np.cos(m * longitude) + s * np.sin(m * longitude))
    return float(egm96.GM_KM3_S2 / radius * total)


@pytest.mark.parametrize("position_km", [(6600.0, 0.0, 0.0), (-3000.0, 4100.0, -4500.0), (0.0, 0.0, 6700.0)])
def test_the_harmonics_are_the_gradient_of_the_potential(position_km: Vector) -> None:
    gradient = [(potential(position_km + nudge) - potential(position_km - nudge)) / 0.4 for nudge in 0.2 * np.eye(3)]
    assert harmonics_km_s2(position_km, 8, 8) == approx(gradient, abs=1e-12)


def test_a_month_of_two_body_gto_returns_to_its_start() -> None:
    truth = Truth(TWO_BODY, *GTO)
    hold(truth, 68 * math.tau * math.sqrt(to_elements(*GTO).a_km ** 3 / EARTH_GM_KM3_S2))
    assert math.dist(truth.position_km, GTO[0]) < 0.005


def test_j2_turns_the_node_at_the_textbook_rate() -> None:
    start = (-2384.46, 5729.01, 3050.46), (-7.36138, -2.98997, 1.64354)  # Curtis, example 12.2
    truth = Truth(replace(TWO_BODY, gravity="j2"), *start)
    hold(truth, 2 * DAY_S)
    turned_deg = to_elements(truth.position_km, truth.velocity_km_s).raan_deg - to_elements(*start).raan_deg
    assert turned_deg / 48 == approx(-0.172, rel=0.01)


@pytest.mark.parametrize("i_deg", [0, 180])
def test_drag_lowers_a_circular_orbit_through_air_that_turns_with_earth(i_deg: float) -> None:
    a_km = EARTH_RADIUS_KM + 420
    truth = Truth(replace(TWO_BODY, drag=True), *to_state(a_km, 0, i_deg, 0, 0, 0))
    speed = math.sqrt(EARTH_GM_KM3_S2 / a_km)
    hold(truth, math.tau * a_km / speed)
    density = 3.725e-12 * math.exp(-20 / 58.515)
    wind = 1 - EARTH_RATE_RAD_S * a_km * math.cos(math.radians(i_deg)) / speed
    lost_km = math.tau * 2.2 * 30 / 1000 * density * 1e3 * a_km**2 * wind**2
    assert a_km - to_elements(truth.position_km, truth.velocity_km_s).a_km == approx(lost_km, rel=2e-3)


def test_sunlight_does_not_push_in_the_umbra() -> None:
    dark = replace(TWO_BODY, shadow="conical", sun_direction=(-1, 0, 0))
    start = to_state(42164, 0, 0, 0, 0, -5)
    pushed, free = (hold(Truth(replace(dark, solar_pressure=on), *start), 1800) for on in (True, False))
    assert np.array_equal(pushed, free)


@pytest.mark.filterwarnings("error")
def test_the_tables_follow_erfa_decades_into_a_run() -> None:
    epoch_days, day = 9941.5, 11000
    sky = tabulate_sky(epoch_days, day, day + 2, None)
    to_run = erfa.pnm06a(J2000_JD, epoch_days)
    for days in np.linspace(day, day + 2, 23):
        date, t_s = (J2000_JD, epoch_days + days), days * DAY_S
        assert sun_km(sky, t_s) == approx(to_run @ -erfa.epv00(*date)[0]["p"] * AU_KM, abs=0.1)
        assert moon_km(sky, t_s) == approx(to_run @ erfa.moon98(*date)["p"] * AU_KM, abs=0.1)
        assert pole_of_date(sky, t_s) == approx(to_run @ erfa.pnm06a(*date)[2], abs=2e-8)


def test_a_geostationary_craft_keeps_its_longitude_across_a_leap_second() -> None:
    epoch = datetime(2016, 12, 31, 12, tzinfo=UTC)
    a_km = (EARTH_GM_KM3_S2 / EARTH_RATE_RAD_S**2) ** (1 / 3)
    truth = Truth(replace(TWO_BODY, epoch=epoch), *to_state(a_km, 0, 0, 0, 0, greenwich_deg(epoch) + 270))
    hold(truth, 1.3 * DAY_S)
    assert truth.t_s == 1.3 * DAY_S
    assert truth.longitude_deg == approx(270, abs=1e-7)


def test_the_gravity_field_turns_with_earth_for_thirty_years() -> None:
    epoch, days = datetime(2027, 3, 21, 12, tzinfo=UTC), 11000
    epoch_days, ut1_days = tt_days(epoch), round(tt_days(epoch))
    pole = pole_of_date(tabulate_sky(epoch_days, days, days, None), float(days * DAY_S))
    x, y = equatorial_axes(pole, math.radians(greenwich_deg(epoch)) + EARTH_RATE_RAD_S * days * DAY_S)
    to_fixed = erfa.c2t06a(J2000_JD, epoch_days + days, J2000_JD, ut1_days + days, 0, 0)
    assert np.array([x, y, pole]) == approx(to_fixed @ erfa.pnm06a(J2000_JD, epoch_days).T, abs=1e-6)
