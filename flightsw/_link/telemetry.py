"""Publish what the flight app does as frames [topic, MessagePack map], for anyone who listens."""

import time
from collections import Counter
from collections.abc import Iterable
from typing import cast

import msgspec
import zmq

from flightsw._link.endpoints import bind
from flightsw._link.wire import encode
from flightsw.messages import VERSION, Command, Order

_BACKLOG = 1000  # messages held for a slow listener; beyond it, that listener misses some
_DROPS_SOONEST_S, _DROPS_LATEST_S = 0.1, 1.0  # between two `link` messages
_POLLIN, _MORE = int(zmq.POLLIN), int(zmq.SNDMORE)


class Telemetry:
    """Never waits for a listener. Each topic's `sequence` counts from 0, so that a listener can count its gaps."""

    def __init__(self, context: zmq.Context[zmq.Socket[bytes]], endpoint: str) -> None:
        self._socket = context.socket(zmq.XPUB)
        self._socket.sndhwm = _BACKLOG
        self._socket.linger = 200
        self._socket.maxmsgsize = 1024  # listeners send only subscriptions
        self._sent: Counter[bytes] = Counter()
        self._is_heard = False  # until somebody subscribes, what every tick has is only counted
        self._drops: dict[str, int] = {}
        self._drops_sent_s = time.monotonic()
        self.endpoint = bind(self._socket, endpoint)

    def publish(self, t_s: float, command: Command, orders: Iterable[Order] = ()) -> None:
        self._look_for_listeners()
        if self._is_heard:
            self._send(b"status", t_s, command.status)
            self._send(b"profile", t_s, command.profile, knots_s=command.profile.t_s)
        else:
            self._sent[b"status"] += 1
            self._sent[b"profile"] += 1
        for event in command.events:
            self._send(b"event", event.t_s, event)
        for replan in command.replans:
            self._send(b"replan", replan.t_s, replan)
        if command.reference:
            self._send(b"reference", t_s, command.reference, points_s=command.reference.t_s)
        for order in orders:
            self._send_map(b"order", t_s, {"number": order.number, "kind": order.kind, "at_s": order.at_s})
        for receipt in command.receipts:
            self._send(b"receipt", receipt.t_s, receipt)

    def publish_drops(self, t_s: float, counts: dict[str, int]) -> None:
        """Call it often: it publishes soon after a change, and now and then for a listener that has just joined."""
        since_s = time.monotonic() - self._drops_sent_s
        if since_s >= (_DROPS_LATEST_S if counts == self._drops else _DROPS_SOONEST_S):
            self._drops, self._drops_sent_s = dict(counts), time.monotonic()
            self._send_map(b"link", t_s, dict(counts))

    def _look_for_listeners(self) -> None:
        while cast(int, self._socket.get(zmq.EVENTS)) & _POLLIN:
            self._socket.recv()
            self._is_heard = True

    def _send(self, topic: bytes, t_s: float, record: msgspec.Struct, **more: object) -> None:
        self._send_map(topic, t_s, msgspec.structs.asdict(record) | more)

    def _send_map(self, topic: bytes, t_s: float, fields: dict[str, object]) -> None:
        stamp = {"version": VERSION, "sequence": self._sent[topic], "t_s": t_s}
        self._sent[topic] += 1
        self._socket.send(topic, _MORE)
        self._socket.send(encode(fields | stamp))
