"""Serve one flight on a ROUTER socket, in lockstep."""

import socket
from collections.abc import Callable
from typing import Protocol

import zmq

from flightsw._link.drops import Drop, Drops
from flightsw._link.endpoints import bind
from flightsw._link.seal import seal, unseal
from flightsw._link.sockets import POLL_MS, SILENCE_S, link_socket
from flightsw._link.telemetry import Telemetry
from flightsw._link.watchdog import Watchdog
from flightsw._link.wire import BadMessage, check_size, decode, encode
from flightsw.messages import Actuate, Answer, Command, Message, Reject, Request, Setup, Stop, Tick


class Flight(Protocol):
    def answer(self, request: Request) -> Answer: ...

    def tend(self) -> None:
        """Called while no message is waiting."""


class Server:
    """The first caller whose request is taken owns the flight. Others are turned away, and cannot disturb it."""

    def __init__(
        self,
        context: zmq.Context[zmq.Socket[bytes]],
        endpoint: str,
        telemetry: Telemetry,
        lifeline: socket.socket | None,
        on_loss: Callable[[], None],
    ) -> None:
        # A lifeline tells of the launcher's death for certain, and lets a suspended launcher carry on later.
        self._socket = link_socket(context, zmq.ROUTER, None if lifeline else SILENCE_S)
        self._socket.router_handover = True
        self._socket.rcvtimeo = POLL_MS
        self._telemetry = telemetry
        self._drops = Drops()
        self._owner: list[bytes] = []
        self._owner_seals = False
        self._latest: Tick | None = None
        self._latest_step = -1
        self._watchdog = Watchdog(self._socket, lifeline, on_loss)
        try:
            self.endpoint = bind(self._socket, endpoint)
        except BaseException:
            self._watchdog.close()
            raise

    def serve(self, flight: Flight) -> Stop:
        """Answer messages until the simulator stops the flight."""
        while True:
            try:
                *envelope, body = self._socket.recv_multipart(copy=False)
            except zmq.Again:
                flight.tend()
            else:
                if stop := self._take(flight, [frame.bytes for frame in envelope], body):
                    return stop
            self._telemetry.publish_drops(self._latest.t_s if self._latest else 0.0, self._drops.counts)

    def close(self, farewell: str = "") -> None:
        """With a farewell, first tell the simulator why the flight app is leaving."""
        self._watchdog.close()
        if farewell and self._owner:
            self._send(self._owner, Stop(reason=farewell))

    def _take(self, flight: Flight, caller: list[bytes], body: zmq.Frame) -> Stop | None:
        if self._owner and caller != self._owner:
            self._drop(caller, "foreign", Reject(reason="it is flying for another simulator"))
            return None
        try:
            check_size(len(body))
            data, sealed = unseal(body.bytes, required=self._owner_seals)
            message = decode(data)
        except BadMessage as problem:
            self._drop(caller, problem.kind, Reject(reason=str(problem)))
            return None
        if isinstance(message, Stop):
            return message
        if not isinstance(message, Request):
            kind = type(message).__name__.lower()
            self._drop(caller, "refused", Reject(reason=f"a flight app takes no {kind} message"))
        elif self._owner:
            self._reply(caller, message, flight.answer(message), is_first=False)
        else:
            self._own(caller, int(body.get(zmq.SRCFD)), sealed)  # already, so that its death is seen during the work
            answer = flight.answer(message)
            if isinstance(answer, Reject):
                self._own([], None, sealed=False)
            self._reply(caller, message, answer, is_first=True)
        return None

    def _own(self, caller: list[bytes], descriptor: int | None, sealed: bool) -> None:
        self._owner, self._owner_seals = caller, sealed
        self._watchdog.follow(descriptor)

    def _reply(self, caller: list[bytes], request: Request, answer: Message, *, is_first: bool) -> None:
        if isinstance(request, Setup):
            is_replay = not is_first
        elif isinstance(request, Tick):
            is_replay = self._latest is not None and request.sequence <= self._latest.sequence
        else:
            is_replay = request.step <= self._latest_step
        if is_replay or isinstance(answer, Reject):
            self._drop(caller, "replayed" if is_replay else "refused", answer)
            return
        self._send(caller, answer)
        if isinstance(answer, Actuate):
            self._latest_step = answer.step
        elif isinstance(request, Tick) and isinstance(answer, Command):
            self._latest = request
            self._telemetry.publish(request.t_s, answer, request.orders)

    def _drop(self, caller: list[bytes], kind: Drop, answer: Message) -> None:
        if self._drops.count(kind):
            self._send(caller, answer)

    def _send(self, caller: list[bytes], message: Message) -> None:
        self._socket.send_multipart([*caller, seal(encode(message))])
