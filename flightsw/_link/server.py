"""Serve one flight on a ROUTER socket."""

import socket
import time
from collections.abc import Callable
from typing import Protocol

import zmq

from flightsw._link.drops import Drop, Drops
from flightsw._link.endpoints import bind
from flightsw._link.lane import Lane
from flightsw._link.seal import seal, unseal
from flightsw._link.sockets import POLL_MS, SILENCE_S, link_socket
from flightsw._link.telemetry import Telemetry
from flightsw._link.watchdog import Watchdog
from flightsw._link.wire import BadMessage, check_size, decode, encode
from flightsw.messages import (
    Actuate,
    Answer,
    Command,
    Message,
    Ping,
    Pong,
    Reject,
    Request,
    Sense,
    Setup,
    Stop,
    Tick,
)

_MORE = int(zmq.SNDMORE)


class Flight(Protocol):
    def answer(self, request: Request) -> Answer: ...

    def tend(self) -> None:
        """Called while no message is waiting."""


class Server:
    """The first caller whose request is taken owns the flight. Others are turned away, and cannot disturb it.

    A caller is known by its routing id, so one that sets its own keeps the flight when it connects again.
    In a paced flight, ticks are worked on in a lane of their own, and nothing else waits behind them.
    """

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
        self._lane: Lane | None = None
        self._steers = False  # senses have a process of their own
        self._poller = zmq.Poller()
        self._poller.register(self._socket, zmq.POLLIN)
        self._watchdog = Watchdog(self._socket, lifeline, on_loss)
        try:
            self.endpoint = bind(self._socket, endpoint)
        except BaseException:
            self._watchdog.close()
            raise

    def serve(self, flight: Flight) -> Stop:
        """Answer messages until the simulator stops the flight."""
        while True:
            if self._lane is None or self._await_message(self._lane):
                try:
                    caller, body = self._receive()
                except zmq.Again:
                    flight.tend()
                else:
                    if stop := self._take(flight, caller, body):
                        return stop
            self._telemetry.publish_drops(self._latest.t_s if self._latest else 0.0, self._drops.counts)

    def close(self, farewell: str = "") -> None:
        """With a farewell, first tell the simulator why the flight app is leaving."""
        self._watchdog.close()
        if self._lane:
            self._lane.close()
        if farewell and self._owner:
            self._send(self._owner, Stop(reason=farewell))

    def _await_message(self, lane: Lane) -> bool:
        ready = dict(self._poller.poll(POLL_MS))
        if lane.descriptor in ready:
            self._reply(self._owner, *lane.finish(), is_first=False)
        return self._socket in ready

    def _receive(self) -> tuple[list[bytes], zmq.Frame]:
        caller, frame = [self._socket.recv()], self._socket.recv(copy=False)
        while frame.more:
            caller.append(frame.bytes)
            frame = self._socket.recv(copy=False)
        return caller, frame

    def _take(self, flight: Flight, caller: list[bytes], body: zmq.Frame) -> Stop | None:
        if self._owner and caller != self._owner:
            self._drop(caller, "foreign", Reject(reason="it is flying for another simulator"))
            return None
        if self._owner and self._watchdog.reconnect_s:  # it may be on a new connection
            self._watchdog.follow(int(body.get(zmq.SRCFD)))
        try:
            check_size(len(body))
            data, sealed = unseal(body.bytes, required=self._owner_seals)
            message = decode(data)
        except BadMessage as problem:
            self._drop(caller, problem.kind, Reject(reason=str(problem)))
            return None
        if isinstance(message, Stop):
            self._watchdog.follow(None)
            return message
        if isinstance(message, Ping):
            self._watchdog.reconnect_s = max(message.reconnect_s, 0.0)
            self._send(caller, Pong(number=message.number, unix_s=time.time(), telemetry=self._telemetry.endpoint))
        elif not isinstance(message, Request):
            kind = type(message).__name__.lower()
            self._drop(caller, "refused", Reject(reason=f"a flight app takes no {kind} message"))
        elif self._lane and not (isinstance(message, Sense) and self._steers):
            if not self._lane.start(message):
                self._drops.count("replayed")
        elif self._owner:
            self._reply(caller, message, flight.answer(message), is_first=False)
        else:
            self._own(caller, int(body.get(zmq.SRCFD)), sealed)  # already, so that its death is seen during the work
            answer = flight.answer(message)
            if isinstance(answer, Reject):
                self._own([], None, sealed=False)
            elif isinstance(message, Setup) and message.pacing:
                self._lane, self._steers = Lane(flight.answer, flight.tend), message.pacing.attitude
                self._poller.register(self._lane.descriptor, zmq.POLLIN)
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
        for frame in caller:
            self._socket.send(frame, _MORE)
        self._socket.send(seal(encode(message)))
