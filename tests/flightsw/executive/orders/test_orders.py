import math
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from flightsw._executive.app import FlightApp
from flightsw._executive.orders.ledger import QUEUE_LENGTH, REMEMBERED
from flightsw._executive.orders.parameters import Parameters
from flightsw._executive.planning.worker import InlinePlanner
from flightsw._orbit.constants import DAY_S
from flightsw.messages import Command, GroundPlan, Order, Profile, Target
from tests.flightsw.executive.rig import HOUR_S, QLAW, Flight, circular, cycling

FAR = [*circular(9000.0), "errors.thrust_bias=0"]


def send(flight: Flight, *orders: Order) -> Command:
    """Fly one tick that carries the orders."""
    return flight.fly((flight.truth.t_s + 1.0) / DAY_S, lambda tick: structs.replace(tick, orders=list(orders))).last


def results(command: Command) -> list[str]:
    return [receipt.result for receipt in command.receipts]


def plan(**changes: Any) -> GroundPlan:
    profile = Profile(frame="orbit", t_s=[0.0, 1e6], axis=[(0.0, 1.0, 0.0)] * 2, firing=[True])
    return GroundPlan(profile=structs.replace(profile, **changes), reference={})


def test_tagged_orders_switch_thrust_at_their_times_inside_a_tick_and_only_once() -> None:
    flight = Flight([*FAR, QLAW, "limits.shortest_burn_s=2000"])
    orders = Order(number=1, kind="inhibit", at_s=4000.5), Order(number=2, kind="resume", at_s=5000.25)
    assert results(send(flight, *orders)) == results(send(flight, *orders))[:2] == ["queued", "queued"]
    profile = flight.last.profile
    off_s = [t_s for span, on in enumerate(profile.firing) if not on for t_s in profile.t_s[span : span + 2]]
    assert (min(off_s), max(off_s)) == (4000.5, 5000.25)
    assert [(each.t_s, each.result) for each in send(flight, *orders).receipts] == [(4000.5, "done"), (5000.25, "done")]
    assert flight.transitions == ["standby -> feedback", "feedback -> inhibited", "inhibited -> feedback"]


def test_an_inhibit_cuts_a_burn_short_and_outlasts_other_orders_and_any_wait() -> None:
    flight = Flight([*FAR, "limits.shortest_burn_s=20000"], cycling).fly(0.01)
    flight.app.memory.standing.parameters = Parameters(stall_days=1.0)
    send(flight, Order(number=1, kind="inhibit"))
    send(flight, Order(number=2, kind="replan"), Order(number=3, kind="set_target", target=Target(a_km=4e4)))
    assert not any(any(command.profile.firing) for command in flight.fly(2).commands[1:])
    assert all(send(flight, Order(number=4, kind="resume")).profile.firing[1:])
    assert flight.fly(2.1).last.status.mode == "planned"


def test_a_number_cannot_be_used_for_another_order() -> None:
    command = send(Flight([*FAR, QLAW]), Order(number=7, kind="inhibit"), Order(number=7, kind="resume"))
    assert (results(command), command.status.mode) == (["done", "refused"], "inhibited")


def test_a_flood_of_orders_is_answered_in_full_and_remembered_in_part() -> None:
    flight, count = Flight([*FAR, QLAW]), REMEMBERED + 2000
    flood = [Order(number=n, kind="inhibit", at_s=1e7 if n % 2 else None) for n in range(1, count)]
    command = send(flight, Order(number=0, kind="resume"), *flood)
    assert [receipt.number for receipt in command.receipts] == list(range(count))
    ledger = flight.app.memory.standing.ledger
    assert (len(ledger.entries), len(ledger.queue)) == (REMEMBERED, QUEUE_LENGTH)
    again = send(flight, Order(number=0, kind="resume"))
    assert (results(again), again.status.mode) == (["refused"], "inhibited")


def test_one_app_flies_transfer_after_transfer() -> None:
    flight = Flight([*circular(100.0), QLAW])
    flight.app = FlightApp(structs.replace(flight.setup, stay_after_arrival=True), InlinePlanner())
    assert (flight.fly(1).last.status.mode, flight.last.outcome) == ("arrived", None)
    assert not any(flight.last.profile.firing)
    send(flight, Order(number=1, kind="set_target", target=Target(a_km=42364.0)))
    assert flight.fly(2).transitions.count("coast -> arrived") == 2
    assert 190.0 < flight.true_miss_km < 210.0


def test_a_new_target_drops_the_plan_and_its_seed() -> None:
    flight = Flight(FAR, cycling).fly(0.1)
    send(flight, Order(number=1, kind="set_target", target=Target(a_km=4e4)))
    flight.fly(0.3)
    assert (flight.requests[-1].target.a_km, flight.requests[-1].previous) == (4e4, None)


def test_the_law_is_changed_and_plans_are_asked_for_and_loaded() -> None:
    flight = Flight([*FAR, QLAW], cycling).fly(0.1)
    assert results(send(flight, Order(number=1, kind="replan"))) == ["refused"]
    send(flight, Order(number=2, kind="set_law", law="replan"))
    send(flight, Order(number=3, kind="replan"))
    send(flight)
    send(flight, Order(number=4, kind="load_plan", plan=plan()))
    assert [request.uplink for request in flight.fly(0.5).requests] == [None, None, plan()]
    assert [row.t_s / HOUR_S for row in flight.replans] == [5, 6, 8]


def test_a_table_takes_effect_only_when_loaded_validated_and_activated() -> None:
    steps: list[tuple[Any, dict[str, float] | None, str]] = [
        ("validate_table", None, "no table"),
        ("load_table", {"stall_days": -1.0}, ""),
        ("validate_table", None, "from 1 to 3650"),
        ("load_table", {"stall": 9.0}, ""),
        ("validate_table", None, "no parameter"),
        ("load_table", {"stall_days": 9.0}, ""),
        ("activate_table", None, "not been validated"),
        ("validate_table", None, ""),
        ("activate_table", None, ""),
    ]
    flight = Flight([*FAR, QLAW])
    for number, (kind, table, reason) in enumerate(steps):
        assert flight.app.memory.standing.parameters.stall_days == 30.0
        (receipt,) = send(flight, Order(number=number, kind=kind, table=table)).receipts
        assert reason in receipt.reason and receipt.result == ("refused" if reason else "done")
    assert flight.app.memory.standing.parameters.stall_days == 9.0


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kind": "set_target"}, "needs a target"),
        ({"kind": "resume", "law": "qlaw"}, "takes no law"),
        ({"kind": "resume", "at_s": math.nan}, "finite"),
        ({"kind": "set_target", "target": Target(a_km=3000.0)}, "perigee"),
        ({"kind": "set_target", "target": Target(a_km=42164.0, e=0.0, i_deg=170.0)}, "propellant"),
        ({"kind": "set_law", "law": "os:getcwd"}, "not registered"),
        ({"kind": "load_plan", "plan": plan(axis=[(0.0, 0.0, 0.0)] * 2)}, "null axis"),
        ({"kind": "load_plan", "plan": plan(axis=[])}, "match"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(fields: dict[str, Any], cause: str) -> None:
    command = send(Flight([*FAR, "spacecraft.dry_mass_kg=900"], cycling), Order(number=1, **fields))
    assert cause in command.receipts[0].reason
    assert command.profile == send(Flight([*FAR, "spacecraft.dry_mass_kg=900"], cycling)).profile


NUMBERS = st.none() | st.floats() | st.floats(0.0, 5e4) | st.floats(0.0, 1.0)
TAGGED = {"number": st.integers(-2, 1000), "at_s": NUMBERS}
ORDERS = st.one_of(
    st.builds(Order, kind=st.just("set_target"), target=st.builds(Target, a_km=NUMBERS, e=NUMBERS), **TAGGED),
    st.builds(Order, kind=st.just("set_law"), law=st.sampled_from(["qlaw", "replan", "", "a:b"]), **TAGGED),
    st.builds(Order, kind=st.sampled_from(["inhibit", "replan", "load_plan", "activate_table"]), **TAGGED),
)


@settings(derandomize=True, deadline=None, max_examples=15, database=None)
@given(st.lists(ORDERS, max_size=20))
def test_no_order_but_resume_ends_an_inhibit(orders: list[Order]) -> None:
    command = send(Flight(FAR, cycling), Order(number=2000, kind="inhibit"), *orders)
    assert len(command.receipts) > len(orders)
    assert not any(command.profile.firing)
