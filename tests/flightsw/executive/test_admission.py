import math

import msgspec
import pytest

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from flightsw.messages import Setup


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"vehicle": {"thrust_n": 0.0}}, "vehicle.thrust_n is 0.0; it must be positive"),
        ({"vehicle": {"isp_s": math.nan}}, "vehicle.isp_s is nan"),
        ({"vehicle": {"dry_mass_kg": 2000.0}}, "dry_mass_kg"),
        ({"environment": {"sun_direction": (math.inf, 0.0, 0.0)}}, "sun_direction"),
        ({"accuracy": {"pointing_deg": -1.0}}, "accuracy.pointing_deg"),
        ({"limits": {"slew_deg_h": 0.0}}, "limits.slew_deg_h"),
        ({"target": {"a_km": None}}, "every element free"),
        ({"target": {"i_deg": 180.0}}, "below 180"),
        ({"target": {"e": 0.9}}, "perigee"),
        ({"target": {"tolerance": {"e": 0.0}}}, "target.tolerance.e"),
        ({"guidance": {"law": "q-law"}}, "qlaw, replan"),
        ({"guidance": {"objective": "propellant"}}, "flight_days"),
        ({"guidance": {"law": "qlaw"}, "target": {"longitude_deg": 90.0}}, "longitude_deg"),
        ({"guidance": {"law": "qlaw"}, "limits": {"avoid_ring": True}}, "avoid_ring"),
    ],
)
def test_a_refusal_names_its_cause(changes: dict[str, dict[str, object]], cause: str) -> None:
    vehicle = {"mass_kg": 1000, "dry_mass_kg": 700, "area_m2": 30, "thrust_n": 0.15, "isp_s": 2000}
    tables: dict[str, dict[str, object]] = {"vehicle": {**vehicle}, "target": {"a_km": 42164}}
    tables |= {name: tables.get(name, {}) | table for name, table in changes.items()}
    setup = msgspec.convert({"epoch_tt_days": 0, "greenwich_deg": 0, **tables}, Setup)
    with pytest.raises(ValueError, match=cause):
        FlightApp(setup, InlinePlanner())
