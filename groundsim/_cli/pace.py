"""Hold a flight to a multiple of real time."""

import time
from collections.abc import Callable

_SLICE_S = 0.05


class Pace:
    """The clock starts at the first `wait`, after the compiling. Time lost to an overrun is made up where it can be."""

    def __init__(
        self,
        speed: float,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._speed, self._clock, self._sleep = speed, clock, sleep
        self._began_s: float | None = None
        self._flown_s = self._elapsed_s = self._worst_s = 0.0
        self._ticks = self._overruns = 0

    def wait(self, t_s: float, carry_on: Callable[[], bool]) -> None:
        """Return when the flight time `t_s` is due, or as soon as `carry_on` is false."""
        if self._began_s is None:
            self._began_s = self._clock()
        due_s = self._began_s + t_s / self._speed
        late_s = self._clock() - due_s
        while (left_s := due_s - self._clock()) > 0:
            if not carry_on():
                return
            self._sleep(min(left_s, _SLICE_S))
        self._ticks += 1
        self._overruns += late_s > 0
        self._worst_s = max(self._worst_s, late_s)
        self._flown_s, self._elapsed_s = t_s, self._clock() - self._began_s

    def __str__(self) -> str:
        if self._elapsed_s <= 0:
            return "no whole tick was flown"
        worst = f", by up to {self._worst_s:.3f} s" if self._overruns else ""
        return (
            f"{self._flown_s / self._elapsed_s:.6g} times real time, of {self._speed:.6g} asked; "
            f"{self._overruns} of {self._ticks} ticks overran{worst}"
        )
