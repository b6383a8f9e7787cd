from pathlib import Path

import msgspec
import pytest
from msgspec import structs

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from flightsw._executive.snapshot import Snapshot
from flightsw.messages import Order, Setup, Tick
from tests.flightsw.executive.orders.test_orders import send
from tests.flightsw.executive.rig import HOUR_S, Flight, circular, cycling

SAMPLE = Path(__file__).with_name("snapshot_1.msgpack")


def test_an_app_that_is_restored_at_every_tick_flies_byte_for_byte_the_same() -> None:
    def fly(restoring: bool) -> list[bytes]:
        flight = Flight(circular(9000.0), cycling)
        tagged = [Order(number=1, kind="inhibit", at_s=2e4), Order(number=2, kind="resume", at_s=3e4)]

        def edit(tick: Tick) -> Tick:
            flight.truth.thrust_factor = 0.0 if 30 <= tick.sequence < 60 else 1.0
            return structs.replace(tick, orders=tagged if tick.sequence % 5 == 0 else [])

        for hour in range(100):
            flight.fly((hour + 0.5) / 24.0, edit)
            if restoring:
                flight.app = FlightApp.restore(flight.setup, InlinePlanner(cycling), flight.app.snapshot())
        assert {"planned -> probing", "planned -> inhibited"} <= set(flight.transitions)
        return [msgspec.msgpack.encode(structs.replace(each, replans=[])) for each in flight.commands]

    assert fly(True) == fly(False)


def test_the_bulk_is_encoded_only_when_it_changes() -> None:
    flight = Flight(circular(9000.0), cycling).fly(0.1)
    before, after = flight.app.snapshot(), flight.fly(0.2).app.snapshot()
    assert before.bulk is after.bulk and before.core != after.core
    assert flight.fly(1.2).app.snapshot().bulk != before.bulk


def test_a_snapshot_of_format_1_flies_on() -> None:
    stored = msgspec.msgpack.decode(SAMPLE.read_bytes())
    setup = msgspec.convert(stored["setup"], Setup)
    app = FlightApp.restore(setup, InlinePlanner(cycling), Snapshot(stored["core"], stored["bulk"]))
    command = app.step(Tick(sequence=2, t_s=2.0 * HOUR_S, until_s=3.0 * HOUR_S))
    assert command.profile.firing[0]
    assert [(each.number, each.t_s, each.result) for each in command.receipts] == [(1, 9000.0, "done")]
    assert [event.name for event in command.events] == ["planned -> inhibited"]


def test_missing_fields_take_defaults_and_unknown_ones_are_ignored() -> None:
    flight = Flight(circular(9000.0), cycling).fly(0.1)
    core, bulk = flight.app.snapshot()
    stored = msgspec.msgpack.decode(core)
    stored["memory"]["attitude"] = stored["memory"].pop("alarms")
    app = FlightApp.restore(flight.setup, InlinePlanner(), Snapshot(msgspec.msgpack.encode(stored), bulk))
    assert app.snapshot() == (core, bulk)


@pytest.mark.parametrize("core", [b"", b"\x81\xa6for", b"\x01", msgspec.msgpack.encode({"format": 99, "memory": {}})])
def test_an_unreadable_snapshot_is_refused(core: bytes) -> None:
    flight = Flight(circular(9000.0))
    with pytest.raises(ValueError, match="cannot be read"):
        FlightApp.restore(flight.setup, InlinePlanner(), flight.app.snapshot()._replace(core=core))


def test_at_the_restart_cap_thrust_is_off_until_a_resume() -> None:
    flight = Flight(circular(9000.0), cycling).fly(0.1)
    flight.app.restarted("a crash", safe=True)
    send(flight, Order(number=1, kind="set_law", law="qlaw"))
    assert not any(any(command.profile.firing) for command in flight.fly(2.1).commands[3:])
    assert any(send(flight, Order(number=2, kind="resume")).profile.firing)
