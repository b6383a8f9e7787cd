"""What the flight app says that it will do, against what it then does."""

from pytest import approx

from tests.flightsw.executive.loop import Loop


def test_a_plan_foretells_the_first_shadow_and_its_reference_ends_in_geo():
    commands = Loop("simulation.stop_days=0.4", "simulation.longest_tick_h=1").commands
    stop_s = next(t_s for each in commands for t_s, on in zip(each.profile.t_s, each.profile.firing) if not on)
    said = commands[0].status.next_burn
    assert stop_s > 4 * 3600 and said.in_s == 0.0 and said.lasts_s == approx(stop_s, abs=300)
    assert [each.reference is not None for each in commands] == [True] + [False] * (len(commands) - 1)
    reference = commands[0].reference
    assert (reference.a_km[-1], reference.e[-1], reference.i_deg[-1]) == approx((42164, 0, 0), rel=1e-3, abs=0.01)


def test_a_chemical_burn_is_announced_hours_ahead():
    orbit = "orbit={perigee_altitude_km=550,apogee_altitude_km=550}"
    chemical = 'chemical={isp_s=330,finish="chemical"}', "spacecraft.dry_mass_kg=100", "guidance.law=qlaw"
    commands = Loop(orbit, *chemical).commands
    second = [index for index, each in enumerate(commands) if each.impulse_km_s][1]
    early, burn = commands[second - 3], commands[second]
    assert early.profile.t_s[0] + early.status.next_burn.in_s == approx(burn.profile.t_s[-1], abs=60)
    assert early.status.next_burn.impulse_km_s == approx(1.441, rel=0.01)  # Hohmann's
