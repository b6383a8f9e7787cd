"""Ticks carry the total that has been added to the tank."""

import math

from msgspec.structs import replace
from pytest import approx

from tests.flightsw.executive.rig import QLAW, Flight, circular


def test_propellant_is_taken_on_once_however_often_it_is_reported():
    flight = Flight([QLAW, *circular(2000.0)]).fly(1.0)
    added_kg = flight.truth.refuel()
    flight.fly(1.25, lambda tick: replace(tick, refuelled_kg=added_kg))
    for senseless_kg in (0.0, math.nan, math.inf):
        flight.fly(flight.truth.t_s / 86400.0 + 0.04, lambda tick, kg=senseless_kg: replace(tick, refuelled_kg=kg))
    assert added_kg == approx(0.98 * 0.15 * 86400.0 / (2000.0 * 9.80665), rel=0.02)
    assert [event.name for event in flight.events].count("propellant taken on") == 1
    assert flight.app.memory.estimate.state.mass_kg == approx(flight.truth.mass_kg, abs=0.02)
