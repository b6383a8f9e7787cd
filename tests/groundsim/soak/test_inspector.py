"""Each invariant is broken on purpose, and must be the one check that fails."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

from flightsw.messages import Event, Order, Receipt, Restart
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Target
from groundsim._soak.inspector import Inspector, Sent
from groundsim._soak.progress import Books
from tests.scripted import FIX, STATUS, burn_through, hourly_tick

A_KM = 1.0 / (2.0 / 42000.0 - 3.08**2 / 398600.4418)  # of the scripted state, by vis-viva


@pytest.fixture
def inspector():
    return Inspector(load_scenario("gto-geo"), Books(mass_kg=1000.0))


def hour(inspector, number=0, fired_s=0.0, orders=(), a_km=A_KM, sound_fix=True, **answer):
    """The checks that fail in an hour whose first `fired_s` have thrust."""
    tick = replace(hourly_tick(number), orders=list(orders))
    times = (tick.t_s, 0.15), (tick.t_s + fired_s, 0.0), (tick.until_s, 0.0)
    rows = np.array([[t_s, *FIX.position_km, *FIX.velocity_km_s, 1000.0, n, 0, 1, 0] for t_s, n in times])
    sent, command = Sent(tick, tick.t_s, FIX.position_km, 1000.0, sound_fix), replace(burn_through(tick), **answer)
    found = *inspector.heard(sent, command, tick.t_s), *inspector.flown(rows, np.zeros(2, int), Target(a_km=a_km))
    return [check for check, _ in found]


def arrival(t_s):
    return [Event(t_s=t_s, severity="info", name="coast -> arrived", cause="")]


def done(number, kind, t_s):
    return {"orders": [Order(number=number, kind=kind)], "receipts": [Receipt(number=number, t_s=t_s, result="done")]}


def test_an_arrival_is_judged_on_the_truth(inspector):
    assert hour(inspector, events=arrival(0.0), a_km=A_KM + 9.0) == []
    assert hour(inspector, 1, events=arrival(3600.0), a_km=A_KM + 11.0) == ["arrival"]


def test_thrust_may_last_up_to_the_arrival_and_start_with_the_next_target(inspector):
    assert hour(inspector, fired_s=600.0, events=arrival(600.0)) == []
    assert hour(inspector, 1, fired_s=1.0) == ["idle engine"]
    assert hour(inspector, 2, fired_s=600.0, **done(1, "set_target", 7200.0)) == []


def test_thrust_under_an_inhibit_fails_until_it_is_resumed(inspector):
    assert hour(inspector, fired_s=600.0, **done(1, "inhibit", 500.0)) == ["idle engine"]
    assert hour(inspector, 1, fired_s=600.0, **done(2, "resume", 3700.0)) == ["idle engine"]
    assert hour(inspector, 2, fired_s=600.0) == []


def test_an_order_needs_a_receipt(inspector):
    assert hour(inspector, orders=[Order(number=1, kind="replan")]) == ["receipts"]


def test_a_queued_order_must_be_carried_out(inspector):
    queued = [Receipt(number=1, t_s=0.0, result="queued")]
    assert hour(inspector, orders=[Order(number=1, kind="replan", at_s=5000.0)], receipts=queued) == []
    assert hour(inspector, 1) == []
    assert hour(inspector, 2) == ["receipts"]


@pytest.mark.parametrize("wrong", [{"thrust_scale": math.nan}, {"position_sigma_km": math.inf}, {"mass_kg": 970.0}])
def test_a_senseless_estimate_fails_at_once(inspector, wrong):
    assert hour(inspector, status=replace(STATUS, **wrong)) == ["estimates"]


def test_a_wrong_position_fails_only_when_sound_fixes_do_not_mend_it(inspector):
    lost = replace(STATUS, position_km=(42010.0, 0.0, 0.0), position_sigma_km=1.0)
    assert not any(hour(inspector, number, status=lost, sound_fix=False) for number in range(20))
    assert [bool(hour(inspector, number, status=lost)) for number in range(20, 26)] == [False] * 5 + [True]


def test_the_mass_is_what_thrust_and_refuelling_leave(inspector):
    hour(inspector, fired_s=3600.0)
    left_kg = 1000.0 - 0.15 * 3600.0 / (2000.0 * 9.80665)
    assert not list(inspector.mass(left_kg + 2.0, 2.0))
    assert list(inspector.mass(left_kg + 2.0, 1.99))


def test_a_restart_needs_a_fault_or_a_resumption(inspector):
    restarts = [Restart(cause="it crashed")]
    hour(inspector, restarts=restarts)
    command = replace(burn_through(hourly_tick(0)), restarts=restarts)
    assert not list(inspector.restarts(command, {"restart": 1}, 0))
    assert not list(inspector.restarts(command, {}, 1))
    assert list(inspector.restarts(command, {"od_outage": 3}, 0))
