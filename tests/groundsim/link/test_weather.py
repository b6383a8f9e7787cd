import pytest
from pytest import approx

from groundsim._errors import BadInput
from groundsim._link.weather import EXAMPLE, Transit, Weather, parse_weather


def test_the_example_reads_as_it_says():
    assert parse_weather(EXAMPLE) == Weather(0.05, 0.01, 0.02, ((20.0, 25.0),))


@pytest.mark.parametrize(
    "text", ["", "delay", "delay=5", "delay=-1s", "delay=nans", "delay=2min", "loss=1", "outage=5s", "loss=1%,loss=2%"]
)
def test_a_bad_impairment_is_refused_with_an_example(text):
    with pytest.raises(BadInput, match=EXAMPLE):
        parse_weather(text)


def carried(seed):
    transit = Transit(Weather(0.05, 0.02, 0.2, ((1.0, 2.0),)), seed)
    transit.began_s, arrivals = 0.0, []
    for ms in range(5000):
        transit.send("up", ms.to_bytes(2), ms / 1e3)
        arrivals += [(int.from_bytes(frame), ms) for frame in transit.arrived("up", ms / 1e3)]
    return arrivals


def test_messages_are_delayed_and_lost_as_asked_in_order_and_by_the_seed():
    arrivals = carried(1)
    assert arrivals == sorted(arrivals) == carried(1) != carried(2)
    assert all(50 <= came - sent <= 71 and not 1000 <= sent < 2000 for sent, came in arrivals)
    assert len(arrivals) == approx(0.8 * 3940, rel=0.03)
