"""Whatever the scenario, each transfer is one that the scenario's own rules admit and the tank can pay for."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from groundsim._scenario.loading import load_scenario
from groundsim._scenario.rules import check_command
from groundsim._scenario.schema import GEO, Instruction, Target
from groundsim._scenario.soak import Soak
from groundsim._soak.itinerary import Itinerary, home_of
from groundsim._truth.constants import EARTH_RADIUS_KM

SCENARIO = load_scenario("gto-geo")
AT_GEO = {"a_km": 42164.0, "e": 0.0, "i_deg": 0.0}


def kinds(*overrides: str) -> list[str]:
    itinerary = Itinerary(load_scenario("gto-geo", overrides), Soak())
    return [itinerary.leg(number, GEO, AT_GEO, 1.5e-7).kind for number in range(2, 8)]


def test_the_round_repeats():
    assert kinds() == ["raise", "lower", "graveyard", "relocate", "raise", "lower"]


def test_a_feedback_law_is_sent_to_no_slot():
    assert kinds("guidance.law=qlaw")[3] == "return"


def test_a_ring_that_must_be_avoided_is_never_crossed():
    assert kinds("limits.avoid_ring=true") == ["raise", "return", "lower", "return", "graveyard", "relocate"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(200, 60000), st.floats(0, 0.7), st.floats(0, 170), st.floats(1e-8, 1e-4), st.integers(2, 500))
def test_any_home_has_transfers_that_can_be_flown(perigee_km, e, i_deg, push_km_s2, number):
    state = {"a_km": (EARTH_RADIUS_KM + perigee_km) / (1 - e), "e": e, "i_deg": i_deg}
    home = home_of(Target(i_deg=i_deg), state)
    target = Itinerary(replace(SCENARIO, target=home), Soak()).leg(number, home, state, push_km_s2).target
    check_command(Instruction(kind="set_target", day=0, target=target), SCENARIO)
    assert target.a_km * (1 - e) - EARTH_RADIUS_KM >= min(perigee_km, 600) - 1
    spiral_km_s = abs(math.sqrt(398600.4418 / target.a_km) - math.sqrt(398600.4418 / home.a_km))
    assert spiral_km_s < 0.25 * 2000 * 9.80665e-3 * math.log(1000 / 700)
