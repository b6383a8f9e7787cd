"""Against circular orbits, on which each answer has a formula."""

import numpy as np
import pytest
from pytest import approx

from groundsim._run.margins import Margins
from groundsim._run.summary import Pointing
from groundsim._scenario.loading import load_scenario

GM, EARTH_KM, GEO_KM = 398600.4418, 6378.137, 42164.0


def circle(radius_km, days, i_deg=0.0, from_deg=0.0):
    """Rows of a flight that fires all the time, along its velocity."""
    t_s, rate, tilt = np.arange(0, days * 86400 + 1, 300.0), np.sqrt(GM / radius_km**3), np.radians(i_deg)
    angle, plane = rate * t_s + np.radians(from_deg), np.array([[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)]])
    up, ahead = (np.column_stack((np.cos(each), np.sin(each))) @ plane for each in (angle, angle + np.pi / 2))
    return np.column_stack((t_s, radius_km * up, radius_km * rate * ahead, 1000 - t_s / 1e5, 1 + 0 * t_s, ahead))


def margins(rows, *overrides, name="gto-geo", chunks=1, peaks=None):
    watch = Margins(load_scenario(name, ["environment.sun_direction=[1, 0, 0]", *overrides]))
    for chunk in np.array_split(rows, chunks):
        watch.add_rows(chunk)
    return {margin.name: margin for margin in watch.margins(peaks)}


def test_slew_is_the_orbits_rate_in_space_and_nothing_in_the_orbit_frame():
    slew = margins(circle(8000, 1))["slew_deg_h"]
    assert slew.broken and slew.worst == approx(np.degrees(np.sqrt(GM / 8000**3)) * 3600)
    assert margins(circle(8000, 1), "limits.slew_frame=orbit")["slew_deg_h"].worst == approx(0, abs=1e-6)


def test_firing_in_shadow_is_timed_unless_there_is_a_battery():
    found = margins(circle(8000, 10))["shadow_firing_s"]
    assert found.broken and found.worst == approx(864000 * np.arcsin(EARTH_KM / 8000) / np.pi, rel=0.02)
    assert "shadow_firing_s" not in margins(circle(8000, 1), "power.battery_wh=100")


@pytest.mark.parametrize(("above_km", "broken"), [(74, True), (76, False)])
def test_a_fast_pass_through_the_ring_between_two_rows_is_found(above_km, broken):
    found = margins(circle(GEO_KM + above_km, 2.5, i_deg=60, from_deg=90), "limits.avoid_ring=true")["ring_km"]
    assert (found.worst, found.broken) == (approx(above_km, abs=0.2), broken)


def test_the_final_approach_may_enter_the_ring_and_a_start_inside_may_leave_it():
    assert not margins(circle(GEO_KM, 2.2, i_deg=10, from_deg=90), "limits.avoid_ring=true")["ring_km"].broken
    assert not margins(circle(GEO_KM, 2.4, i_deg=10), "limits.avoid_ring=true")["ring_km"].broken
    assert margins(circle(GEO_KM, 2.6, i_deg=10), "limits.avoid_ring=true")["ring_km"].broken


def test_the_floor_and_the_dry_mass():
    found = margins(circle(EARTH_KM + 140, 1), "spacecraft.dry_mass_kg=999.5")
    assert (found["altitude_km"].margin, found["mass_kg"].margin) == (approx(-10, abs=0.3), approx(-0.364))
    assert not margins(circle(EARTH_KM + 140, 1), "orbit.perigee_altitude_km=145")["altitude_km"].broken


def test_panels_and_wheels():
    rows, half = circle(GEO_KM, 0.1), np.radians(20) / 2
    rows = np.hstack((rows, np.tile([np.cos(half), 0, np.sin(half), 0, 10, -3000, 0, 0], (len(rows), 1))))
    found = margins(rows, name="kalabic-attitude")
    assert found["panel_deg"].broken and found["panel_deg"].worst == approx(20, abs=0.02)
    assert found["wheel_rpm"].margin == 1000
    assert margins(rows, name="kalabic-attitude", peaks=Pointing(wheel_rpm=4001))["wheel_rpm"].broken


def test_the_chunks_do_not_matter():
    rows = circle(GEO_KM + 200, 30, i_deg=3)
    whole, cut = (margins(rows, "limits.avoid_ring=true", chunks=count) for count in (1, 77))
    assert [each.worst for each in cut.values()] == approx([each.worst for each in whole.values()])


def test_a_real_flight_measures_as_the_audit_has_it(fly, audit):
    run = fly("gto-geo", "guidance.law=qlaw", "environment={gravity='j2', drag=false}", days=3)
    watch = Margins(load_scenario(str(run / "scenario.toml")))
    watch.add_rows(np.loadtxt(run / "trajectory.csv", delimiter=",", skiprows=1))
    found, figures = {margin.name: margin.worst for margin in watch.margins()}, audit(run)
    assert found["slew_deg_h"] == approx(figures["max_slew_deg_h"]) and found["shadow_firing_s"] == 0
    assert found["altitude_km"] == approx(figures["lowest_altitude_km"], abs=1)
