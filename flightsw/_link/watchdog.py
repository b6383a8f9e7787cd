"""Notice that the simulator has gone, even while the main thread is deep in a compiler or a solver."""

import math
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable

import zmq
from zmq.utils.monitor import recv_monitor_message

from flightsw._link.sockets import POLL_MS

_GRACE_S = 0.25  # for the main thread to read a Stop that came just before the connection closed
_RETURN_S = 1.0  # for a simulator that may reconnect to do so, if its connection was closed and not cut
_SILENT_S = 0.6  # three heartbeats
_AFTERMATH_S = 5.0  # a connection that ends this soon after a silence has ended of it
_LAST_DATA_MS = struct.Struct("52xI")  # tcpi_last_data_recv, in Linux's tcp_info


class Watchdog:
    """Calls `on_loss` from its own thread when the launcher's lifeline closes, or the followed connection is lost.

    A connection that had fallen silent was cut, and one that a new one follows may have been. The simulator then has
    `reconnect_s` to come back. Any other was closed, as it is when a process dies.
    """

    def __init__(
        self, listener: zmq.Socket[bytes], lifeline: socket.socket | None, on_loss: Callable[[], None]
    ) -> None:
        self.reconnect_s = 0.0
        events = zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED | zmq.EVENT_HANDSHAKE_SUCCEEDED
        self._monitor = listener.get_monitor_socket(events)
        self._lifeline = lifeline
        self._on_loss = on_loss
        self._followed: int | None = None
        self._closed: set[int] = set()
        self._heard_s = self._lost_s = self._silent_s = self._greeted_s = -math.inf
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        self._thread.start()

    def follow(self, descriptor: int | None) -> None:
        """Name the connection on which the simulator has just been heard. Other callers may come and go."""
        self._followed, self._heard_s = descriptor, time.monotonic()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _watch(self) -> None:
        poller = zmq.Poller()
        poller.register(self._monitor, zmq.POLLIN)
        if self._lifeline:
            poller.register(self._lifeline.fileno(), zmq.POLLIN)
        while not self._closing.is_set():
            ready = dict(poller.poll(POLL_MS))
            if self._monitor in ready:
                event = recv_monitor_message(self._monitor)
                self._note(event["event"], int(event["value"]))
            elif ready or self._is_lost():  # the launcher never writes, so to be ready is the end of its line
                self._on_loss()

    def _note(self, event: int, descriptor: int) -> None:
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            self._greeted_s = time.monotonic()
        elif event == zmq.EVENT_ACCEPTED:
            self._closed.discard(descriptor)
        else:
            self._closed.add(descriptor)
            if descriptor == self._followed and self._lost_s < self._heard_s:
                self._lost_s = time.monotonic()

    def _is_lost(self) -> bool:
        """Descriptors are reused, so the followed one stays lost until the simulator is heard again."""
        now_s, followed = time.monotonic(), self._followed
        if followed is None:
            return False
        if self._lost_s < self._heard_s:
            if followed in self._closed:  # what was heard had been waiting in a queue
                self._lost_s = now_s
            elif self.reconnect_s and _is_silent(followed):
                self._silent_s = now_s
            return False
        if not self.reconnect_s:
            return now_s - self._lost_s > _GRACE_S
        was_cut = self._silent_s > self._lost_s - _AFTERMATH_S or self._greeted_s > self._lost_s
        return now_s - self._lost_s > _RETURN_S + (self.reconnect_s if was_cut else 0.0)


def _is_silent(descriptor: int) -> bool:
    """Only the system sees the heartbeats. Where it does not say, the simulator has the benefit of the doubt."""
    if sys.platform != "linux":
        return True
    try:
        with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as connection:
            info = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_MS.size)
    except OSError:  # closed just now, or not TCP, which cannot be cut
        return False
    return len(info) < _LAST_DATA_MS.size or bool(_LAST_DATA_MS.unpack(info)[0] > 1e3 * _SILENT_S)
