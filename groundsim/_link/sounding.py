"""Measure the round trip, and how far the flight app's clock is from ours."""

import time

from flightsw.messages import Ping, Pong

_REMEMBERED = 16


class Sounding:
    """As in NTP, the quickest exchange counts, and the offset is right to half its round trip."""

    def __init__(self) -> None:
        self.round_trip_s: float | None = None
        self.offset_s: float | None = None  # by which the other clock is ahead
        self.telemetry: str | None = None
        self._sent_s: dict[int, float] = {}
        self._count = 0

    def ping(self, reconnect_s: float) -> Ping:
        self._count += 1
        self._sent_s[self._count] = time.monotonic()
        self._sent_s.pop(self._count - _REMEMBERED, None)
        return Ping(number=self._count, reconnect_s=reconnect_s)

    def hear(self, pong: Pong) -> None:
        self.telemetry = pong.telemetry
        if (sent_s := self._sent_s.pop(pong.number, None)) is None:
            return
        round_trip_s = time.monotonic() - sent_s
        if self.round_trip_s is None or round_trip_s < self.round_trip_s:
            self.round_trip_s, self.offset_s = round_trip_s, pong.unix_s - (time.time() - 0.5 * round_trip_s)
