"""What a flight's report says, against formulas and the run's own files."""

import base64
import math
import shutil

import numpy as np
import pytest
from pytest import approx

from groundsim._report.flight.flown import Flown
from groundsim._report.flight.outline import flight_page
from groundsim._report.flight.spiral import COAST, SHADOW, THRUST
from groundsim._report.writing import write_report
from tests.groundsim.report.folders import MARKUP, MU_KM3_S2, circling, flown, table


def section(page, title):
    return next(each for each in page.sections if each.title == title)


def plotted(chart, trace=0):
    return [np.frombuffer(base64.b64decode(chart.traces[trace][axis]["bdata"]), "<f4") for axis in "xy"]


def length_km(line):
    return np.nansum(np.linalg.norm(np.diff(line, axis=0), axis=1))


@pytest.fixture(scope="module")
def flight(eventful):
    return Flown(eventful)


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    return circling(tmp_path_factory.mktemp("long") / "long", days=150, jerk_row=19_999)


def test_elements_end_at_the_summary_and_follow_the_reference(flight):
    for name, within in (("a_km", 100.0), ("e", 0.003), ("i_deg", 0.15)):  # J2 moves an osculating a by 90 km
        true, reference = flight.track.curves[name], flight.onboard.curves[name]
        assert true.y[-1] == approx(getattr(flight.summary.final, name), rel=1e-9)
        assert len(reference.x) > 2 and np.interp(reference.x, *true) == approx(reference.y, abs=within)


def test_navigation_is_judged_on_true_time_before_and_after_each_fix(flight):
    days, error_km = flight.track.curves["navigation_km"]
    before, after = error_km[np.isclose(days, 2.0)]
    assert after < 0.5 and before > after  # a fix has 100 m on each axis; 500 s of flight would be 800 km or more
    assert days[-1] == approx(3.0) and flight.track.curves["navigation_sigmas"].y.max() < 4.0


def test_an_inhibit_shows_in_the_modes_and_the_duty(eventful):
    page = flight_page(eventful)
    timeline = section(page, "Modes and events").charts[0]
    days, _ = plotted(timeline, timeline.y_axis["ticktext"].index("inhibited"))
    assert days[:2] == approx([2.25, 2.75])
    assert plotted(section(page, "Power").charts[1])[1][2] == approx(48.0, abs=2.0)  # half a day, less any shadow


def test_a_circle_is_split_into_thrust_shadow_and_coast_by_geometry(tmp_path):
    period_days = 2 * math.pi * math.sqrt(20_000.0**3 / MU_KM3_S2) / 86400
    track = Flown(circling(tmp_path / "run", round(4 * period_days * 288) / 288, 20_000.0)).track
    shares = [length_km(track.spiral.line_km(state)) / (8 * math.pi * 20_000) for state in (THRUST, SHADOW, COAST)]
    dark = math.asin(6378.137 / 20_000) / math.pi
    assert shares == approx([0.5, dark, 0.5 - dark], abs=0.01)
    assert track.daily_percent("shadow").y[0] == approx(100 * 3 * dark * period_days, rel=0.04)  # three in the day
    days, angle_deg = track.curves["in_plane_deg"]  # the axis stays along x, so it starts straight up and turns on
    assert angle_deg[days < period_days / 5] == approx(90 + 360 * days[days < period_days / 5] / period_days, abs=1e-4)


def test_an_inclined_ellipse_crosses_the_equator_at_its_apsides(flight):
    curves = flight.track.curves  # its perigee is 2 deg before the descending node
    assert curves["descending_km"].y[0] == approx(6378 + 250, abs=15) and len(curves["descending_km"].y) == 7
    assert curves["ascending_km"].y[0] == approx(42164 * (1 - 0.7283) / (1 - 0.7283 * math.cos(math.radians(2))), abs=3)
    assert curves["ring_km"].y[0] == approx(42164 - curves["ascending_km"].y[0], rel=0.2)


def test_one_jerk_in_a_long_flight_reaches_the_verdict_and_the_plot(long_run):
    page = flight_page(long_run)
    assert page.verdicts[0].tone == "bad" and page.verdicts[0].headline == "Stopped, with 1 limit broken"
    assert section(page, "Margins").tables[0].rows[0].cells[2:5] == ("120.00 deg/h", "69.44", "-20.00 deg/h")
    assert plotted(section(page, "Steering").charts[-1])[1].max() == approx(120.0)


def test_a_long_spiral_is_thinned_by_whole_smooth_revolutions(long_run):
    spiral = Flown(long_run).track.spiral
    assert spiral.revolutions == approx(150 * 86400 / (2 * math.pi * math.sqrt(7000.0**3 / MU_KM3_S2)))
    line = spiral.line_km()
    assert len(line) < 17_000 and np.nanmax(np.linalg.norm(np.diff(line, axis=0), axis=1)) < 7000 * math.radians(6)
    assert length_km(line) / (2 * math.pi * 7000) == approx(spiral.revolutions / spiral.stride, abs=3)


def test_two_long_flights_with_floods_of_events_stay_under_ten_megabytes(long_run, tmp_path):
    run = shutil.copytree(long_run, tmp_path / "run")
    events = [(n / 100, "error", f"mode -> mode {n % 50}", MARKUP * (n % 20)) for n in range(15_000)]
    table(run / "events.csv", "day,severity,name,cause", events)
    assert write_report(run, against=run).stat().st_size < 8e6  # which leaves room for twelve wheels on each


def test_chemical_burns_are_listed_and_add_up(tmp_path):
    orbit = "orbit={perigee_altitude_km=550,apogee_altitude_km=550}"
    chemical = 'chemical={isp_s=330,finish="chemical"}', "spacecraft.dry_mass_kg=100", "guidance.law=qlaw"
    page = flight_page(flown(tmp_path, orbit, *chemical))
    burns_m_s = [float(row.cells[1].replace(",", "")) for row in section(page, "Spiral").tables[0].rows]
    assert burns_m_s[:2] == approx([2357, 1441], rel=0.01)  # Hohmann's
    assert page.verdicts[0].headline == "Arrived, within every limit"
    assert "never fired" in section(page, "Steering").note and "never asked" in section(page, "Re-plans").note


def test_wheels_are_drawn_from_the_trajectory(tmp_path):
    run = flown(tmp_path, "simulation.stop_days=0.05", "guidance.law=qlaw", "attitude.inertia_kg_m2=[900,800,300]")
    wheels = section(flight_page(run), "Wheels and panels").charts[0]
    logged = np.genfromtxt(run / "trajectory.csv", delimiter=",", names=True)
    assert plotted(wheels, 3)[1] == approx(logged["wheel_4_rpm"], rel=1e-6)


def test_a_flight_of_no_length_has_a_verdict(tmp_path):
    text = write_report(flown(tmp_path, stop_at_once=True)).read_text()
    assert "<h2>Failed</h2>" in text and "The flight app never answered." in text and "ended where it began" in text


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda file: file.unlink(), "has no recording"),
        (lambda file: file.write_bytes(file.read_bytes()[:2000]), "was cut short"),
        (lambda file: file.write_bytes(b"something else"), "is not an MCAP file"),
    ],
)
def test_a_spoilt_recording_costs_only_its_own_plots(eventful, tmp_path, spoil, says):
    run = shutil.copytree(eventful, tmp_path / "run")
    spoil(run / "recording" / "00000.mcap")
    page = flight_page(run)
    assert says in page.verdicts[0].reason and not section(page, "Navigation").charts
    assert len(section(page, "Elements").charts) == 4
