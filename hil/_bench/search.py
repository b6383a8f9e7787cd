"""Find the highest speed that holds, in few trials."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

SLOWEST, FASTEST = 1.0, 1e7

_FIRST, _STRIDE, _CLOSE = 1e4, 10.0, 1.5


class Trial(NamedTuple):
    speed: float
    fault: str  # empty if it held


def trials(fault_at: Callable[[float], str]) -> Iterator[Trial]:
    """By factors of ten until one has held and one has not, then by halving the ratio between those."""
    held, lost, speed = 0.0, math.inf, _FIRST
    while SLOWEST <= speed <= FASTEST and lost > _CLOSE * held:
        yield (trial := Trial(speed, fault_at(speed)))
        held, lost = (held, speed) if trial.fault else (speed, lost)
        between = math.sqrt(held * lost) if held and lost < math.inf else held * _STRIDE or lost / _STRIDE
        speed = float(f"{between:.2g}")


def highest(tried: list[Trial]) -> float | None:
    """0 if none held, and None if none was tried."""
    return max((0.0 if trial.fault else trial.speed for trial in tried), default=None)
