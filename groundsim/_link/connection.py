"""A DEALER socket that knows whether anybody is at its other end."""

import secrets
import time
from contextlib import suppress
from pathlib import Path

import zmq
from zmq.utils.monitor import recv_monitor_message

from flightsw._link.curve import present_keys
from flightsw._link.endpoints import BadEndpoint, connect
from flightsw._link.keys import BadKeys, caller_keys
from flightsw._link.sockets import POLL_MS, link_socket
from groundsim._errors import BadInput, LinkFailure
from groundsim._link.probe import Probe

_TURNED_AWAY = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_HUNG_UP = zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL  # all that is seen of a wrong server key, and at times of a missing one
_MOST_HANG_UPS = 5
_CONNECT_MS = 2000  # the system's own attempts grow minutes apart


class Connection:
    """`patience_s` is for the `peer` to appear, and `silence_s` for it to answer a heartbeat.

    A lost connection is made again, as the same caller, for up to `reconnect_s` or until it is refused.
    """

    def __init__(
        self, peer: str, endpoint: str, patience_s: float, silence_s: float, keys: Path | None, reconnect_s: float = 0.0
    ) -> None:
        self.reconnections = 0
        self._endpoint, self._reconnect_s = endpoint, reconnect_s
        self._gone = f"the {peer} has gone"
        self._probe: Probe | None = None  # while the connection is lost
        self._absent = f"no {peer} answered at {endpoint} within {patience_s:g} s"
        advice = f"the keys in {keys} are not the ones that it takes" if keys else "if it has keys, give --keys DIR"
        self._turned_away = f"the {peer} at {endpoint} turned the connection away: {advice}"
        self._deadline = time.monotonic() + patience_s
        self._connected = self._closed = False
        self._hang_ups = 0
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._socket = link_socket(self._context, zmq.DEALER, silence_s)
        self._socket.routing_id = secrets.token_hex(8).encode()
        self._socket.connect_timeout = _CONNECT_MS
        self._socket.rcvtimeo, self._socket.sndtimeo = POLL_MS, 0
        self._monitor = self._socket.get_monitor_socket(
            zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | _TURNED_AWAY | _HUNG_UP
        )
        self._poller = zmq.Poller()
        self._poller.register(self._socket, zmq.POLLIN)
        self._poller.register(self._monitor, zmq.POLLIN)
        try:
            present_keys(self._socket, caller_keys(keys) if keys else None)
            connect(self._socket, endpoint)
        except (BadEndpoint, BadKeys) as problem:
            self._context.destroy(linger=0)
            raise BadInput(str(problem)) from None

    def close(self) -> None:
        if self._probe:
            self._probe.stop()
        self._socket.disable_monitor()
        self._context.destroy()

    def send(self, frame: bytes) -> None:
        # With no peer there may be nowhere to queue it; the wait for its answer reports that.
        if self._probe is None:
            with suppress(zmq.Again):
                self._socket.send(frame)

    def receive(self, timeout_ms: int) -> bytes | None:
        """Raises LinkFailure if the peer is absent, or has gone and its last words have been read."""
        if self._closed:
            if self._socket.poll(POLL_MS):
                return self._socket.recv()
            raise LinkFailure(self._gone)
        if timeout_ms == POLL_MS and self._connected and self._probe is None:  # the quick way; events can wait so long
            try:
                return self._socket.recv()
            except zmq.Again:
                timeout_ms = 0
        ready = dict(self._poller.poll(timeout_ms))
        if self._socket in ready:
            return self._socket.recv()
        while self._monitor in ready and self._monitor.poll(0):
            self._note(recv_monitor_message(self._monitor)["event"])
        if not self._connected and time.monotonic() > self._deadline and not self._monitor.poll(0):
            raise LinkFailure(self._absent)
        if self._probe and not self._monitor.poll(0):
            self._judge_loss(self._probe)
        return self.receive(0) if self._closed else None

    def _judge_loss(self, probe: Probe) -> None:
        if probe.refused or time.monotonic() > self._deadline:
            self._gone += "" if probe.refused else f", or the link has been cut for over {self._reconnect_s:g} s"
            self._socket.linger, self._closed = 0, True

    def _note(self, event: int) -> None:
        self._hang_ups += event == _HUNG_UP
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            self._connected = True
            if self._probe:
                self._probe.stop()
                self._probe, self.reconnections = None, self.reconnections + 1
        elif self._connected and not self._reconnect_s:
            self._socket.linger, self._closed = 0, True
        elif self._connected:
            if self._probe is None:
                self._probe, self._deadline = Probe(self._endpoint), time.monotonic() + self._reconnect_s
        elif event & _TURNED_AWAY or self._hang_ups >= _MOST_HANG_UPS:
            self._socket.linger = 0
            raise LinkFailure(self._turned_away)
