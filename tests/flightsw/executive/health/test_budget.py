import math

import pytest

from flightsw._executive.health.budget import least_delta_v_km_s
from flightsw._orbit.constants import GEO_KM, MU_KM3_S2
from flightsw._orbit.elements import Keplerian, from_keplerian
from flightsw._orbit.model import State, model_of
from flightsw.messages import Setup, Target, Vehicle

GEO = Target(a_km=GEO_KM, e=0.0, i_deg=0.0)
VEHICLE = Vehicle(mass_kg=1000.0, dry_mass_kg=700.0, area_m2=0.0, thrust_n=0.15, isp_s=2000.0)
MODEL = model_of(Setup(epoch_tt_days=0.0, greenwich_deg=0.0, vehicle=VEHICLE, target=GEO))


def speed(radius_km: float, other_apsis_km: float) -> float:
    return math.sqrt(2.0 * MU_KM3_S2 * (1.0 / radius_km - 1.0 / (radius_km + other_apsis_km)))


@pytest.mark.parametrize("i_deg", [0.0, 27.0, 60.0])
@pytest.mark.parametrize(("low_km", "high_km"), [(6628.0, GEO_KM), (6800.0, 6800.0), (6700.0, 9e4), (5e4, 5e4)])
def test_the_floor_is_under_two_impulses_but_of_their_order(low_km: float, high_km: float, i_deg: float) -> None:
    before, after = speed(high_km, low_km), speed(high_km, GEO_KM)
    turn = math.sqrt(before**2 + after**2 - 2.0 * before * after * math.cos(math.radians(i_deg)))
    impulses = turn + abs(speed(GEO_KM, high_km) - speed(GEO_KM, GEO_KM))
    orbit = Keplerian(0.5 * (low_km + high_km), (high_km - low_km) / (high_km + low_km), math.radians(i_deg), 0.0, 0.0)
    floor = least_delta_v_km_s(MODEL, State(0.0, from_keplerian(orbit), 0.0, 1000.0, 0.0), GEO)
    assert 0.2 * impulses < floor < impulses
