"""The filter over ticks of a day, after decades, and across a refuelling."""

import numpy as np
import pytest
from pytest import approx

from flightsw._navigation.coordinates import MASS
from flightsw._navigation.filter import Correction, Estimate, Filter
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.power import fly_schedule, state_at
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import to_profile, window
from groundsim._mission.briefing import flight_setup
from groundsim._mission.sensors import OrbitDetermination
from groundsim._scenario.loading import load_scenario
from tests.flightsw.executive.rig import initial_truth


class Tracked:
    """The default vehicle with a daily fix, from some day of its flight."""

    def __init__(self, *overrides: str, day: int = 0) -> None:
        scenario = load_scenario("gto-geo", overrides)
        self.truth, self.filter = initial_truth(scenario), Filter(flight_setup(scenario))
        saved = self.truth.saved()
        motion = saved.craft.motion._replace(t_s=day * DAY_S)
        self.truth.restore(saved._replace(craft=saved.craft._replace(motion=motion)))
        self._tracking = OrbitDetermination(0, scenario.errors.od_position_m, scenario.errors.od_velocity_m_s)
        self.estimate: Estimate = self.filter.start(self.truth.t_s, self._fix())

    def day(self, fire: bool, outage_h: tuple[float, float] = (1.0, 1.0)) -> Correction:
        """In one tick, with thrust along the track."""
        start_s, knots = self.truth.t_s, 49
        times = start_s + np.linspace(0.0, DAY_S, knots)
        wishes = Schedule(times, np.tile([0.0, 1.0, 0.0], (knots, 1)), np.full(knots - 1, fire), True)
        flown, rows = fly_schedule(self.filter.model(self.estimate.thrust_scale), self.estimate.state, wishes)
        for hour, factor in zip((*outage_h, 24.0), (1.0, 0.0, 1.0)):
            if (end_s := start_s + 3600.0 * hour) > self.truth.t_s:
                self.truth.thrust_factor = factor
                self.truth.fly(to_profile(window(flown, self.truth.t_s, end_s)))
        correction = self.filter.correct(self.filter.predict(self.estimate, flown, state_at(rows, -1)), self._fix())
        self.estimate = correction.estimate
        return correction

    def _fix(self):
        return self._tracking.fix(self.truth.t_s, self.truth.position_km, self.truth.velocity_km_s)


@pytest.mark.parametrize("outage_h", [(3.0, 6.0), (12.5, 14.0), (15.0, 21.0)])
def test_an_outage_inside_a_tick_of_a_day_is_recognised_at_the_next_fix(outage_h):
    flight = Tracked()
    for _ in range(4):
        flight.day(True)
    correction = flight.day(True, outage_h)
    assert correction.surprise > 200.0
    assert correction.plausible
    assert correction.estimate.state.mass_kg == approx(flight.truth.mass_kg, abs=0.05)


@pytest.mark.parametrize("years", [30, 99])
def test_the_pole_that_has_moved_surprises_no_more_than_chance(years):
    flight = Tracked("orbit.perigee_altitude_km=800", "orbit.apogee_altitude_km=800", day=365 * years)
    assert np.mean([flight.day(False).surprise for _ in range(6)]) < 9.0  # chi-square of six degrees of freedom


def test_a_refuelling_keeps_the_error_of_the_mass_in_kilograms():
    flight = Tracked("thrusters.thrust_n=1.5")
    before = flight.day(True).estimate
    after = flight.filter.refuelled(before, 4.0)
    assert after.state.mass_kg == before.state.mass_kg + 4.0
    assert after.covariance[MASS, MASS] * after.state.mass_kg**2 == approx(
        before.covariance[MASS, MASS] * before.state.mass_kg**2
    )
    assert flight.filter.refuelled(before, 1e6).state.mass_kg == 1000.0
