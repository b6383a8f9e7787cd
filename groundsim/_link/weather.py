"""Delay, jitter, loss and outages in real time, by seeded draws: the `--impair` option."""

import math
import random
import re
from collections import deque
from dataclasses import dataclass

from groundsim._errors import BadInput
from groundsim._link.impairments import Way

EXAMPLE = "delay=50ms,jitter=10ms,loss=2%,outage=5s@20s"

_SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0}
_LONGEST_DELAY_S = 60.0


@dataclass(frozen=True)
class Weather:
    """Each way, and in seconds of real time."""

    delay_s: float = 0.0
    jitter_s: float = 0.0  # up to so much is added to each delay
    loss: float = 0.0
    outages_s: tuple[tuple[float, float], ...] = ()  # the start and the end of each, from the start-up

    @property
    def longest_round_trip_s(self) -> float:
        return 2.0 * (self.delay_s + self.jitter_s)


def parse_weather(text: str) -> Weather:
    """Raises BadInput."""
    given: dict[str, float] = {}
    outages_s = []
    try:
        for name, _, value in (part.strip().partition("=") for part in text.split(",")):
            if name in given:
                raise ValueError(f"{name} is given twice")
            if name == "outage":
                outages_s.append(_outage_s(value))
            elif name in ("delay", "jitter", "loss"):
                given[name] = _share(value) if name == "loss" else _seconds(name, value, _LONGEST_DELAY_S)
            else:
                raise ValueError(f'"{name}" is not delay, jitter, loss or outage')
    except ValueError as problem:
        raise BadInput(f"--impair: {problem}. An example: --impair {EXAMPLE}") from None
    return Weather(given.get("delay", 0.0), given.get("jitter", 0.0), given.get("loss", 0.0), tuple(outages_s))


class Transit:
    """The messages that are under way. They keep their order, as they do over TCP."""

    def __init__(self, weather: Weather, seed: int) -> None:
        self.weather = weather
        self.lost = 0
        self.began_s = math.inf  # from which outages are timed
        self._draws = {way: random.Random(f"weather {way} {seed}") for way in ("up", "down")}
        self._queues: dict[Way, deque[tuple[float, bytes]]] = {"up": deque(), "down": deque()}

    @property
    def next_arrival_s(self) -> float:
        return min((queue[0][0] for queue in self._queues.values() if queue), default=math.inf)

    def send(self, way: Way, frame: bytes, now_s: float) -> None:
        weather, draws = self.weather, self._draws[way]
        is_lost, delay_s = draws.random() < weather.loss, weather.delay_s + draws.random() * weather.jitter_s
        if is_lost or any(start_s <= now_s - self.began_s < end_s for start_s, end_s in weather.outages_s):
            self.lost += 1
        else:
            self._queues[way].append((now_s + delay_s, frame))

    def arrived(self, way: Way, now_s: float) -> list[bytes]:
        queue, frames = self._queues[way], []
        while queue and queue[0][0] <= now_s:
            frames.append(queue.popleft()[1])
        return frames


def _seconds(name: str, text: str, most_s: float = math.inf) -> float:
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(ms|s|min)", text.strip())
    if found is None:
        raise ValueError(f'{name} needs a time in ms, s or min, not "{text}"')
    if (value_s := float(found[1]) * _SECONDS[found[2]]) > most_s:
        raise ValueError(f"{name} may be at most {most_s:g} s")
    return value_s


def _outage_s(text: str) -> tuple[float, float]:
    length, at, start = text.partition("@")
    if not at:
        raise ValueError(f'outage needs its length and its start, as in 5s@20s, not "{text}"')
    return (start_s := _seconds("outage", start)), start_s + _seconds("outage", length)


def _share(text: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(%?)", text.strip())
    if found is None or (share := float(found[1]) / (100.0 if found[2] else 1.0)) > 0.9:
        raise ValueError(f'loss needs a share from 0 to 0.9, or 0% to 90%, not "{text}"')
    return share
