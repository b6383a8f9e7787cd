"""Burns, engines and radiation in closed loop with the truth, in this process."""

import math

import pytest
from pytest import approx

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from tests.flightsw.executive.loop import Loop, faults

LEO = ("orbit={perigee_altitude_km=550,apogee_altitude_km=550,i_deg=28.5}", "spacecraft.dry_mass_kg=100")
CHEMICAL = (*LEO, 'chemical={isp_s=330,finish="chemical"}', "errors.burn_fraction=0.01", "errors.burn_pointing_deg=0.5")
QLAW = "guidance.law=qlaw"
HOHMANN_KM_S = 4.145


def burns(flight):
    return [command for command in flight.commands if command.impulse_km_s]


@pytest.mark.parametrize("seed", range(2))
def test_a_chemical_transfer_with_errors_arrives_without_the_electric_engine(seed):
    flight = Loop(*CHEMICAL, QLAW, f"seed={seed}")
    assert flight.summary.outcome == "arrived"
    assert not any(any(command.profile.firing) for command in flight.commands)
    assert flight.summary.delta_v_km_s == approx(HOHMANN_KM_S, rel=0.03)
    assert flight.summary.propellant_kg == approx(1000 * -math.expm1(-flight.summary.delta_v_km_s / 3.2361945))


def test_without_trims_the_electric_engine_finishes():
    flight = Loop(*CHEMICAL, QLAW, "chemical.max_trims=0")
    assert flight.summary.outcome == "arrived"
    assert len(burns(flight)) == 2 and "burns abandoned" in flight.names


def test_no_burn_is_made_blind():
    flight = Loop(*CHEMICAL, QLAW, faults('kind="od_outage",day=0,hours=20'))
    assert flight.summary.outcome == "arrived"
    assert burns(flight)[1].profile.t_s[-1] >= 20 * 3600


def test_a_wild_fix_after_a_burn_is_rejected():
    flight = Loop(*CHEMICAL, QLAW, faults('kind="od_outlier",day=0,value=500'))
    assert flight.summary.outcome == "arrived" and "fix rejected" in flight.names
    assert flight.summary.delta_v_km_s == approx(HOHMANN_KM_S, rel=0.03)


def test_an_inhibit_holds_burns_too():
    flight = Loop(*CHEMICAL, QLAW, 'commands=[{kind="inhibit",day=0.1},{kind="resume",day=0.6}]')
    assert flight.summary.outcome == "arrived"
    assert burns(flight)[1].profile.t_s[-1] > 0.6 * 86400


def test_a_snapshot_at_every_tick_changes_nothing():
    class Restarting(Loop):
        def open(self, setup):
            self.setup = setup
            super().open(setup)

        def command(self, tick):
            self.app = FlightApp.restore(self.setup, InlinePlanner(), self.app.snapshot())
            return super().command(tick)

    overrides = (*CHEMICAL, QLAW, "chemical.max_trims=0", "environment.radiation=true")
    assert Restarting(*overrides).commands == Loop(*overrides).commands


@pytest.mark.parametrize("law", ["qlaw", "ruggiero", "per-rev-1", "replan"])
def test_the_second_engine_takes_over_at_its_altitude(law):
    engines = "thrusters=[{thrust_n=3,isp_s=600,until_perigee_altitude_km=32000},{thrust_n=1,isp_s=2000}]"
    ring = "orbit={perigee_altitude_km=28000,apogee_altitude_km=28000}"
    flight = Loop(engines, ring, "limits.slew_deg_h=unset", "environment.shadow=none", f"guidance.law={law}")
    first, switch, last = (math.sqrt(398600.4418 / (6378.137 + km)) for km in (28000, 32000, 35786))
    spiral_kg = 1000 * -math.expm1(-(first - switch) / 5.884 - (switch - last) / 19.613)
    assert flight.summary.outcome == "arrived" and flight.names.count("engine switched") == 1
    assert 0.98 * spiral_kg < flight.summary.propellant_kg < 1.5 * spiral_kg
    assert flight.commands[-1].status.mass_kg == approx(flight.summary.final.mass_kg, abs=0.2)


def test_the_onboard_dose_explains_the_thrust_that_is_lost():
    belt = "orbit={perigee_altitude_km=6500,apogee_altitude_km=6500,i_deg=10}"
    flight = Loop(belt, QLAW, 'limits.slew_frame="orbit"', "environment.radiation=true", "simulation.stop_days=6")
    assert flight.summary.power_fraction < 0.85
    assert flight.commands[-1].status.power_fraction == approx(flight.summary.power_fraction, abs=0.005)
    assert flight.commands[-1].status.thrust_scale == approx(0.98, abs=0.01)
    assert "thruster weak" not in flight.names
