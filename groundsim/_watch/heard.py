"""What the telemetry has said so far, in bounded memory."""

from collections import deque
from typing import Any, NamedTuple

import msgspec

from flightsw.messages import Event, Receipt, Status
from groundsim._truth.kepler import Elements, to_elements

TOPICS = (b"status", b"event", b"order", b"receipt", b"reference")

MOST_ROWS = 300
_MOST_SAMPLES = 600


class _Stamp(msgspec.Struct):
    sequence: int
    t_s: float


class Reference(msgspec.Struct):
    points_s: list[float]
    a_km: list[float]
    e: list[float]
    i_deg: list[float]


class Ordered(msgspec.Struct):
    number: int
    kind: str = ""
    at_s: float | None = None
    receipt: Receipt | None = None


class Sample(NamedTuple):
    t_s: float
    elements: Elements


class Heard:
    def __init__(self) -> None:
        self.t_s = 0.0
        self.status: Status | None = None
        self.elements: Elements | None = None  # of the estimate, once there is one
        self.reference: Reference | None = None
        self.history: list[Sample] = []
        self.events: deque[Event] = deque(maxlen=MOST_ROWS)
        self.event_count = 0
        self.orders: dict[int, Ordered] = {}
        self.missed = 0  # messages that never came, or could not be read
        self.latest_s: float | None = None  # when the last status came, by the listener's clock
        self._next: dict[bytes, int] = {}
        self._spacing_s = 0.0

    def take(self, frames: list[bytes], now_s: float) -> None:
        try:
            topic, data = frames
            fields = msgspec.msgpack.decode(data)
            stamp = msgspec.convert(fields, _Stamp)
            self._note(topic, stamp.t_s, fields)
        except (ValueError, ArithmeticError, msgspec.DecodeError):
            self.missed += 1
            return
        self.missed += max(stamp.sequence - self._next.get(topic, 0), 0)
        self._next[topic] = stamp.sequence + 1
        if topic == b"status":
            self.latest_s = now_s

    def _note(self, topic: bytes, t_s: float, fields: dict[str, Any]) -> None:
        if topic == b"status":
            self._note_status(t_s, msgspec.convert(fields, Status))
        elif topic == b"event":
            self.events.append(msgspec.convert(fields, Event))
            self.event_count += 1
        elif topic == b"reference":
            self.reference = msgspec.convert(fields, Reference)
        elif topic == b"order":
            order = msgspec.convert(fields, Ordered)
            self.orders.setdefault(order.number, order)
        elif topic == b"receipt":
            receipt = msgspec.convert(fields, Receipt)
            self.orders.setdefault(receipt.number, Ordered(receipt.number)).receipt = receipt
        if len(self.orders) > MOST_ROWS:
            del self.orders[next(iter(self.orders))]

    def _note_status(self, t_s: float, status: Status) -> None:
        self.t_s, self.status = t_s, status
        if not any(status.position_km):
            return
        self.elements = to_elements(status.position_km, status.velocity_km_s)
        if not self.history or abs(t_s - self.history[-1].t_s) >= self._spacing_s:
            self.history.append(Sample(t_s, self.elements))
        if len(self.history) > _MOST_SAMPLES:
            self.history = self.history[::2]
            self._spacing_s = abs(t_s - self.history[0].t_s) / len(self.history)
