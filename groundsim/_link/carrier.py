"""Frames to and from the flight app: through the scenario's faults, the weather, and the connection."""

import time
from collections import deque

from groundsim._link.connection import Connection
from groundsim._link.impairments import Line
from groundsim._link.weather import Transit


class Carrier:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.line = Line()
        self.transit: Transit | None = None
        self._arrived: deque[bytes] = deque()

    @property
    def mishaps(self) -> int:
        """It rises whenever a frame may have been lost."""
        return self.line.withheld + self.connection.reconnections + (self.transit.lost if self.transit else 0)

    @property
    def longest_round_trip_s(self) -> float:
        return self.transit.weather.longest_round_trip_s if self.transit else 0.0

    def send(self, frame: bytes) -> None:
        for carried in self.line.carry("up", frame):
            if self.transit:
                self.transit.send("up", carried, time.monotonic())
            else:
                self.connection.send(carried)

    def receive(self, timeout_s: float) -> bytes | None:
        """It may give up sooner. Raises LinkFailure."""
        if not self._arrived:
            for frame in self._through(self.transit, timeout_s) if self.transit else self._direct(timeout_s):
                self._arrived += self.line.carry("down", frame)
        return self._arrived.popleft() if self._arrived else None

    def _direct(self, timeout_s: float) -> list[bytes]:
        """ZeroMQ waits only for whole milliseconds."""
        if (frame := self.connection.receive(max(int(timeout_s * 1e3), 0))) is not None:
            return [frame]
        if 0.0 < timeout_s < 1e-3:
            time.sleep(min(timeout_s, 2e-4))
        return []

    def _through(self, transit: Transit, timeout_s: float) -> list[bytes]:
        for frame in transit.arrived("up", time.monotonic()):
            self.connection.send(frame)
        for frame in self._direct(min(timeout_s, transit.next_arrival_s - time.monotonic())):
            transit.send("down", frame, time.monotonic())
        return transit.arrived("down", time.monotonic())
