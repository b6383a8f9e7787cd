import threading
from contextlib import closing

import msgpack
import msgspec
import pytest
import zmq

from flightsw.messages import Order, Profile, Receipt, Target, Tolerance
from groundsim._cli.actions.command import Options, send_order
from groundsim._errors import BadInput, LinkFailure
from groundsim._formats.plans import FORMAT, PlanFile
from groundsim._link.console import Console
from groundsim._link.order_book import MOST_PER_TICK, MOST_WAITING
from groundsim._scenario.loading import load_scenario


@pytest.fixture
def console():
    with closing(Console()) as console:
        console.endpoint = console.listen("tcp://127.0.0.1:*", load_scenario("gto-geo", []))
        yield console


@pytest.fixture
def operator(console):
    with zmq.Context() as context, context.socket(zmq.DEALER) as operator:
        operator.rcvtimeo, operator.linger, operator.sndhwm = 60_000, 0, 0
        operator.connect(console.endpoint)
        yield operator


@pytest.fixture
def carried_out(console):
    """The orders that a flight has taken from the console, and reported as done."""
    orders, over = [], threading.Event()

    def fly():
        while not over.wait(0.01):
            orders.extend(taken := console.take())
            console.report(Receipt(number=order.number, t_s=0.0, result="done") for order in taken)

    flight = threading.Thread(target=fly)
    flight.start()
    yield orders
    over.set()
    flight.join()


def send(console, kind, *values, number=7, at_day=None, timeout_s=60.0):
    return send_order(kind, list(values), Options(console.endpoint, None, number, at_day, timeout_s))


@pytest.mark.parametrize(
    ("words", "fields"),
    [
        ("inhibit", {}),
        ("set_law qlaw", {"law": "qlaw"}),
        ("load_table cycle_days=3", {"table": {"cycle_days": 3.0}}),
        ("set_target a_km=3e4 tolerance.a_km=5", {"target": Target(a_km=3e4, tolerance=Tolerance(a_km=5.0))}),
    ],
)
def test_an_order_that_is_sent_twice_reaches_the_flight_once(console, carried_out, capsys, words, fields):
    assert send(console, *words.split(), at_day=2.0)
    assert send(console, *words.split(), at_day=2.0)
    assert carried_out == [Order(number=7, kind=words.split()[0], at_s=172800.0, **fields)]
    assert capsys.readouterr().out.count("Order 7 done") == 2


def test_a_plan_is_cut_for_the_flight_s_time_and_a_later_retry_is_still_a_retry(console, carried_out, tmp_path):
    days = range(60)
    profile = Profile(
        frame="orbit", t_s=[86400.0 * day for day in days], axis=[(0.0, 1.0, 0.0)] * 60, firing=[True] * 59
    )
    plan = PlanFile(format=FORMAT, epoch=load_scenario("gto-geo", []).epoch, profile=profile, reference={"t_s": [0.0]})
    (tmp_path / "plan.json").write_bytes(msgspec.json.encode(plan))
    for day in (10, 12):
        console.t_s = 86400.0 * day
        assert send(console, "load_plan", str(tmp_path / "plan.json"))
    (order,) = carried_out
    assert (order.plan.profile.t_s[0], order.plan.profile.t_s[-1]) == (86400.0 * 10, 86400.0 * 27)


def test_a_number_is_not_lent_to_another_order(console, carried_out, capsys):
    assert send(console, "inhibit")
    assert not send(console, "resume")
    assert "belongs to another order" in capsys.readouterr().out


def test_without_a_receipt_the_operator_is_told_how_to_ask_again(console):
    with pytest.raises(LinkFailure, match="--number 7"):
        send(console, "inhibit", timeout_s=1.0)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("inhibit now", "no value"),
        ("set_law", "one value"),
        ("set_target", "NAME=NUMBER"),
        ("set_target a_km=nan", "finite"),
        ("set_target radius=1", 'no "radius"'),
        ("load_plan nowhere.json", "nowhere.json"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause_and_not_sent(console, words, cause):
    with pytest.raises(BadInput, match=cause):
        send(console, *words.split())
    assert not console.take()


@pytest.mark.parametrize("order", [{"kind": "fire"}, {"kind": "resume", "at_s": float("nan")}])
def test_an_order_that_would_spoil_its_tick_is_rejected_at_the_door(console, operator, order):
    operator.send(msgpack.packb({"type": "send", "order": {"number": 1, **order}}))
    assert msgpack.unpackb(operator.recv())["type"] == "reject"
    assert sum(console.dropped.values()) == 1
    assert not console.take()


def test_more_than_ten_thousand_orders_at_once_each_get_a_result_in_bounded_memory(console, operator):
    count = MOST_WAITING + 50
    for number in range(count):
        operator.send(msgpack.packb({"type": "send", "order": {"number": number, "kind": "replan"}}))
    answers = [msgpack.unpackb(operator.recv()) for _ in range(count)]
    assert [answer["type"] for answer in answers] == ["held"] * MOST_WAITING + ["report"] * 50
    assert "too many" in answers[-1]["receipt"]["reason"]
    while orders := console.take():
        assert len(orders) <= MOST_PER_TICK
        console.report(Receipt(number=order.number, t_s=0.0, result="done") for order in orders)
    numbers = [msgpack.unpackb(operator.recv())["receipt"]["number"] for _ in range(MOST_WAITING)]
    assert numbers == list(range(MOST_WAITING))
