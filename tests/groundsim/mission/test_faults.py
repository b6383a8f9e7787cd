"""What each fault does to the truth and to the ticks, seen by a scripted pilot."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx

from flightsw.messages import Profile, Replan
from groundsim._errors import BadInput
from groundsim._faults.clock import on_flight_clock, on_true_clock
from groundsim._truth.profiles import split
from tests.scripted import Scripted, burn_through, hourly_tick

PLAIN = ("environment.shadow=none", "errors={od_interval_h=6}", "limits.slew_deg_h=unset", "simulation.stop_days=1")


class Harnessed(Scripted):
    """Notes what is done to its process and link, each with the hour of the tick that follows."""

    def __init__(self, script=burn_through):
        super().__init__(script)
        self.done = []

    def launched(self, fault):
        return self

    def kill(self):
        self._note("kill")

    def corrupt_checkpoint(self):
        self._note("corrupt")

    def hang_planner(self, on):
        self._note("hang", on)

    def impair(self, kind, probability, seed):
        self._note(kind, probability)

    def _note(self, *what):
        self.done.append((self.ticks[-1].until_s / 3600, *what))


def faults(*entries):
    return f"faults=[{','.join('{' + entry + '}' for entry in entries)}]"


def rows(folder):
    return np.loadtxt(folder / "trajectory.csv", delimiter=",", skiprows=1)


def fixes(pilot, source="fix"):
    return {tick.t_s / 3600: getattr(tick, source) for tick in pilot.ticks if getattr(tick, source)}


def test_thruster_faults_start_and_end_inside_a_tick_and_multiply_where_they_overlap(flown, audit):
    pilot = Scripted()
    folder = flown(
        pilot,
        *PLAIN,
        faults(
            'kind="thrust_scale", day=0.1, hours=12, value=0.5',
            'kind="thrust_scale", day=0.2, value=0.8',
            'kind="thruster_out", day=0.3, hours=0.1',
        ),
    )
    table = rows(folder)[:-1]
    changes = table[np.diff(table[:, 8], prepend=0) != 0]
    assert changes[:, 0].tolist() == [0, 8640, 17280, 25920, 26280, 51840]
    assert changes[:, 8] / 0.15 == approx([1, 0.5, 0.4, 0, 0.4, 0.8])
    assert [tick.t_s for tick in pilot.ticks] == [3600 * hour for hour in range(24)]
    with (folder / "events.csv").open() as file:
        assert [(float(row["day"]), row["name"]) for row in csv.DictReader(file)][:-1] == [
            (0.1, "fault thrust_scale"),
            (0.2, "fault thrust_scale"),
            (0.3, "fault thruster_out"),
            (0.304167, "fault thruster_out ended"),
            (0.6, "fault thrust_scale ended"),
        ]
    audit(folder)


def test_mass_holds_while_the_thruster_is_out(flown):
    assert set(rows(flown(Scripted(), *PLAIN, faults('kind="thruster_out", day=0')))[:, 7]) == {1000}


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(0.001, 99.999), st.floats(0, math.pi))
def test_a_split_profile_turns_at_the_same_steady_rate(t_s, angle):
    axes = [(1.0, 0.0, 0.0), (math.cos(angle), math.sin(angle), 0.0), (0.0, 0.0, 1.0)]
    before, after = split(Profile(frame="inertial", t_s=[0.0, 100.0, 200.0], axis=axes, firing=[True, False]), t_s)
    assert (before.t_s, after.t_s, before.firing, after.firing) == ([0, t_s], [t_s, 100, 200], [True], [True, False])
    assert before.axis[-1] == after.axis[0]
    assert np.dot(axes[0], after.axis[0]) == approx(math.cos(angle * t_s / 100))
    assert np.dot(axes[1], after.axis[0]) == approx(math.cos(angle * (1 - t_s / 100)))


def test_an_outage_loses_its_fixes_and_a_lost_link_delays_them(flown):
    outage, loss = Scripted(), Scripted()
    flown(outage, *PLAIN, faults('kind="od_outage", day=0.25, hours=12'))
    flown(loss, *PLAIN, faults('kind="ground_link_loss", day=0.25, hours=7.5'))
    assert list(fixes(outage)) == [0, 18]
    assert list(fixes(loss)) == [0, 13.5, 18]


@pytest.mark.parametrize(("hours", "errors_km"), [("", [0, 70, 0, 0]), (", hours=12", [0, 70, 70, 0])])
def test_an_outlier_displaces_the_next_fix_or_all_within_its_hours(flown, hours, errors_km):
    pilot = Scripted()
    truth = {
        row[0]: row[1:4] for row in rows(flown(pilot, *PLAIN, faults(f'kind="od_outlier",day=0.1,value=70{hours}')))
    }
    assert [math.dist(fix.position_km, truth[fix.t_s]) for fix in fixes(pilot).values()] == approx(errors_km)


def test_with_gnss_alone_no_ground_fix_is_sent_and_an_outage_silences_the_receiver(flown):
    pilot = Scripted()
    outage = faults('kind="gnss_outage", day=0.25, hours=12')
    flown(pilot, *PLAIN, "ground.od=false", "gnss.availability_at_geo=1", outage)
    assert not (fixes(pilot) or pilot.setup.accuracy.ground_fixes)
    assert list(fixes(pilot, "gnss")) == [*range(6), *range(18, 24)]


def test_a_clock_jump_shifts_the_ticks_and_leaves_the_truth_and_the_fixes_alone(flown):
    pilot = Scripted()
    jumps = faults('kind="clock_jump", day=0.125, value=-20000.1', 'kind="clock_jump", day=0.25, hours=1, value=5')
    assert rows(flown(pilot, *PLAIN, jumps)).tolist() == rows(flown(Scripted(), *PLAIN)).tolist()
    offsets_s = [tick.t_s - 3600 * tick.sequence for tick in pilot.ticks]
    assert offsets_s[2:8] == approx([0, -20000.1, -20000.1, -20000.1, -19995.1, -20000.1])
    assert [tick.fix.t_s for tick in pilot.ticks if tick.fix] == [0, 21600, 43200, 64800]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(0, 260_000), st.floats(-1e9, 1e9))
def test_no_offset_rounds_the_ends_of_a_profile(hour, offset_s):
    tick = hourly_tick(hour)
    assert on_true_clock(burn_through(on_flight_clock(tick, offset_s)), tick, offset_s) == burn_through(tick)


def test_faults_of_the_computer_and_the_link_are_done_at_their_times(flown):
    def script(tick):
        hung = Replan(t_s=tick.t_s, horizon_days=0, cpu_s=0, iterations=0, accepted=False)
        return replace(burn_through(tick), replans=[hung] if tick.t_s == 20 * 3600 else [])

    pilot = Harnessed(script)
    flown(
        pilot,
        *PLAIN,
        faults(
            'kind="restart", day=0.0625',
            'kind="corrupt_checkpoint", day=0.125',
            'kind="message_lost", day=0.25, hours=6, value=0.5',
            'kind="message_lost", day=0.375, hours=1, value=0.5',
            'kind="planner_hang", day=0.75',
        ),
    )
    assert pilot.done == [
        *[(1.5, "kill"), (3, "corrupt"), (3, "kill")],
        *[(6, "lost", 0.5), (9, "lost", 0.75), (10, "lost", 0.5), (12, "lost", 0)],
        *[(18, "hang", True), (21, "hang", False)],
    ]


def test_a_fault_that_is_out_of_reach_is_refused_before_the_first_tick(flown):
    pilot = Scripted()
    with pytest.raises(BadInput, match="restart needs a flight app in a process"):
        flown(pilot, faults('kind="restart", day=50'))
    assert pilot.ticks == []


def test_a_flight_app_that_asks_for_a_fix_gets_it_where_its_profile_ends(flown):
    def script(tick):
        if tick.t_s != 3600:
            return burn_through(tick)
        return replace(burn_through(replace(tick, until_s=4000.00012)), fix_wanted=True)

    pilot = Scripted(script)
    flown(pilot, *PLAIN)
    assert [(tick.t_s, bool(tick.fix)) for tick in pilot.ticks[1:4]] == [
        (3600, False),
        (4000.00012, True),
        (7200, False),
    ]
