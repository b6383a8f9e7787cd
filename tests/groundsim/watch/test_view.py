"""From telemetry to what the live page says."""

from datetime import UTC, datetime

import msgspec
import pytest

from flightsw.messages import NextBurn
from groundsim._watch.contract import Brief
from groundsim._watch.heard import MOST_ROWS, Heard
from groundsim._watch.view import view_of
from tests.groundsim.watch.publisher import command

BRIEF = Brief("", 0, "flight", datetime(2027, 3, 21, tzinfo=UTC))


def hear(heard, topic, sequence=0, t_s=0.0, **fields):
    heard.take([topic, msgspec.msgpack.encode({"sequence": sequence, "t_s": t_s} | fields)], 0.0)


def hear_status(heard, sequence=0, **more):
    hear(heard, b"status", sequence, 3600.0 * sequence, **msgspec.structs.asdict(command(**more).status))


@pytest.mark.parametrize(
    ("burn", "text"),
    [
        (None, "None is planned"),
        (NextBurn(in_s=0.0), "Firing now"),
        (NextBurn(in_s=1800.0, lasts_s=36000.0), "In 30 min, for 10.0 h"),
        (NextBurn(in_s=90.0, impulse_km_s=1.5), "1,500.0 m/s in 90 s"),
    ],
)
def test_the_next_burn_is_put_in_words(burn, text):
    hear_status(heard := Heard(), next_burn=burn)
    texts = view_of(BRIEF, heard, 0.0)["texts"]
    assert (texts["burn"], texts["a"], texts["perigee"]) == (text, "42,164.0 km", "35,786 km")


def test_silence_gaps_and_garbage_are_told():
    heard = Heard()
    assert view_of(BRIEF, heard, 0.0)["texts"]["feed"].startswith("Waiting")
    hear_status(heard, 0)
    hear_status(heard, 3)
    for frames in ([b"status"], [b"status", b"\xc1"], [b"event", msgspec.msgpack.encode([1])]):
        heard.take(frames, 0.0)
    assert view_of(BRIEF, heard, 1.0)["texts"]["feed"] == "Live, with 5 messages missed."
    assert view_of(BRIEF, heard, 12.0)["texts"]["feed"] == "Stale: no status for 12 s."


def test_an_order_shows_its_latest_receipt_even_when_it_is_sent_again():
    heard = Heard()
    hear(heard, b"order", number=7, kind="inhibit", at_s=86400.0)
    hear(heard, b"receipt", number=7, result="queued")
    hear(heard, b"receipt", 1, 86400.0, number=7, result="done")
    hear(heard, b"order", 1, number=7, kind="inhibit", at_s=86400.0)
    assert view_of(BRIEF, heard, 0.0)["rows"]["orders"] == [(["7", "inhibit", "1.000", "1.000", "done", ""], "good")]


def test_a_long_flight_is_held_in_bounded_memory_from_its_start():
    heard = Heard()
    for count in range(3000):
        hear_status(heard, count)
        hear(heard, b"event", count, severity="info", name="one", cause="")
        hear(heard, b"receipt", count, number=count, result="done")
    assert len(heard.events) == len(heard.orders) == MOST_ROWS and len(heard.history) <= 600
    assert heard.history[0].t_s == 0.0 and heard.history[-1].t_s > 0.99 * heard.t_s
    assert "2,700 earlier events" in view_of(BRIEF, heard, 0.0)["texts"]["earlier"]
