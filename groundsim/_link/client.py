"""Talk to a flight app: in lockstep, or with one tick and one attitude step under way at a time."""

import math
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, Self

from flightsw._link.seal import CORRUPT, seal, unseal
from flightsw._link.sockets import POLL_MS, SILENCE_S
from flightsw._link.wire import BadMessage, decode, encode
from flightsw.messages import (
    Actuate,
    Command,
    Message,
    Outcome,
    Pong,
    Ready,
    Reject,
    Request,
    Sense,
    Setup,
    Stop,
    Tick,
)
from groundsim._errors import BadInput, Interrupted, LinkFailure
from groundsim._link.carrier import Carrier
from groundsim._link.connection import Connection
from groundsim._link.console import Console
from groundsim._link.impairments import Impairment
from groundsim._link.pending import Pending, actuation_for, command_for
from groundsim._link.sounding import Sounding
from groundsim._link.weather import Transit, Weather

Tap = Callable[[Message, bytes], None]

_POLL_S = POLL_MS / 1e3
_PING_S = 1.0
_MOST_DAMAGE = 100  # messages in a row that were damaged other than on purpose


class App(Protocol):
    """A flight app that was started for this flight, and the faults that can be done to it."""

    @property
    def endpoint(self) -> str: ...
    @property
    def telemetry(self) -> str: ...
    def kill(self) -> None: ...
    def hang_planner(self, on: bool, /) -> None: ...
    def corrupt_checkpoint(self) -> None: ...


class FlightLink:
    """Waits as long as it takes for an answer, while the flight app lives and nobody interrupts.

    `patience_s` is for the app to appear, `silence_s` for it to answer a heartbeat, and `reconnect_s` for a cut.
    Each of `taps` sees each request and its answer once, with its bytes, however often they had to be sent.
    """

    def __init__(
        self,
        endpoint: str,
        patience_s: float,
        silence_s: float = SILENCE_S,
        keys: Path | None = None,
        reconnect_s: float = 0.0,
    ) -> None:
        self.taps: list[Tap] = []
        self.app: App | None = None
        self.console = Console()
        self.sounding = Sounding()
        self.sounds = reconnect_s > 0.0  # whether it pings
        self._carrier = Carrier(Connection("flight app", endpoint, patience_s, silence_s, keys, reconnect_s))
        self._reconnect_s = reconnect_s
        self._under_way: list[Pending] = []
        self._mishaps = self._damaged = 0
        self._ping_s = 0.0  # when the next is due
        self._app_seals = self._has_posted = False
        self._interruption = self._farewell = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.console.close()
        self._carrier.connection.close()

    @property
    def impaired(self) -> Counter[str]:
        """How many messages each impairment has struck."""
        return self._carrier.line.done

    def impair(self, kind: Impairment, probability: float, seed: int) -> None:
        """Strike this share of the messages, both ways. Raises ValueError if none could get through."""
        self._carrier.line.impair(kind, probability, seed)

    def degrade(self, weather: Weather, seed: int) -> None:
        self._carrier.transit = Transit(weather, seed)

    @property
    def reconnections(self) -> int:
        return self._carrier.connection.reconnections

    def launched(self, fault: str) -> App:
        """The app, for a fault that needs its processes or its files."""
        if self.app is None:
            raise BadInput(f'the fault "{fault}" needs a flight app that the simulator starts, so not --connect.')
        return self.app

    def open(self, setup: Setup) -> None:
        answer = self._exchange(setup).answer
        if isinstance(answer, Reject):
            raise BadInput(f"the flight app refused the set-up: {answer.reason}")
        if not isinstance(answer, Ready):
            raise LinkFailure(f"the flight app answered the set-up with a {type(answer).__name__.lower()}")

    def command(self, tick: Tick) -> Command:
        return self.command_in(self._exchange(tick))

    def actuation(self, sense: Sense) -> Actuate | None:
        return actuation_for(self._exchange(sense))

    def post(self, request: Request) -> Pending:
        """Send it, and see to it in every later wait until it is answered."""
        self._ping_if_due()
        pending = Pending(request, self._tapped(request))
        self._under_way.append(pending)
        self._has_posted = True
        self._carrier.send(pending.frame)
        return pending

    def wait(self, pending: Pending, until_s: float) -> bool:
        """Whether it is answered by then, in `time.monotonic`, or is found answered if that time has passed."""
        while pending.answer is None and (self._poll(until_s) or time.monotonic() < until_s):
            pass
        return pending.answer is not None

    def idle(self, until_s: float) -> None:
        while time.monotonic() < until_s:
            self._poll(until_s)

    def command_in(self, pending: Pending) -> Command:
        command = command_for(pending)
        self.console.t_s = command.profile.t_s[-1]
        if (transit := self._carrier.transit) and transit.began_s == math.inf:
            self.time_outages_from_now()
        return command

    def time_outages_from_now(self) -> None:
        """They are otherwise timed from the first command."""
        if transit := self._carrier.transit:
            transit.began_s = time.monotonic()

    def telemetry(self) -> str:
        """Ask where the flight app publishes, as it has bound that."""
        self.sounds = True
        while self.sounding.telemetry is None:
            self._poll(math.inf)
        return self.sounding.telemetry

    def check(self) -> None:
        """Raise now what the next exchange would, if the flight app has gone or the user has interrupted."""
        self._poll(0.0)

    def close(self, outcome: Outcome, reason: str) -> None:
        """A stop has no answer to wait for, so it is spared the impairments."""
        self._carrier.connection.send(self._tapped(Stop(reason=reason, outcome=outcome)))

    def interrupt(self, reason: str) -> None:
        """End the present or the next wait with `Interrupted`. Safe in a signal handler."""
        self._interruption = reason

    def _exchange(self, request: Request) -> Pending:
        self.wait(pending := self.post(request), math.inf)
        return pending

    def _tapped(self, message: Message) -> bytes:
        data = encode(message)
        self._tap(message, data)
        return seal(data)

    def _tap(self, message: Message, data: bytes) -> None:
        for tap in self.taps:
            tap(message, data)

    def _poll(self, until_s: float) -> bool:
        """Whether anything came."""
        if self._interruption:
            raise Interrupted(self._interruption)
        if self._farewell:
            raise LinkFailure(self._farewell)
        self._ping_if_due()
        frame = self._carrier.receive(min(min(until_s, self._resend()) - time.monotonic(), _POLL_S))
        if frame is not None:
            self._take(frame)
        return frame is not None

    def _ping_if_due(self) -> None:
        if self.sounds and time.monotonic() >= self._ping_s:
            self._ping_s = time.monotonic() + _PING_S
            self._carrier.send(seal(encode(self.sounding.ping(self._reconnect_s))))

    def _resend(self) -> float:
        """Whatever is due for it. Returns when the next is."""
        carrier, next_s = self._carrier, math.inf
        if carrier.mishaps != self._mishaps:
            self._mishaps, self._damaged = carrier.mishaps, 0
            self._doubt()
        for pending in self._under_way:
            if pending.resend_s < math.inf and pending.resend_s <= time.monotonic():
                carrier.send(pending.frame)
                pending.resent(carrier.longest_round_trip_s)
            next_s = min(next_s, pending.resend_s)
        return next_s

    def _doubt(self) -> None:
        for pending in self._under_way:
            pending.doubt(self._carrier.longest_round_trip_s)

    def _take(self, frame: bytes) -> None:
        try:
            data, self._app_seals = unseal(frame, required=self._app_seals)
            message = decode(data)
        except BadMessage as problem:
            if problem.kind != "corrupt":
                raise LinkFailure(f"the flight app sent a bad message: {problem}") from None
            data, message = b"", Reject(reason=CORRUPT)  # as if the request had been damaged
        if isinstance(message, Stop):
            self._tap(message, data)
            self._farewell = f"the flight app has gone: {message.reason}"
            raise LinkFailure(self._farewell)
        if isinstance(message, Pong):
            self.sounding.hear(message)
        elif isinstance(message, Reject) and message.reason == CORRUPT:
            self._damaged += 1
            if self._damaged > _MOST_DAMAGE:
                raise LinkFailure("the link damages every message")
            self._doubt()
        else:
            self._deliver(message, data)

    def _deliver(self, answer: Message, data: bytes) -> None:
        for pending in self._under_way:
            if pending.takes(answer):
                pending.answer, pending.answered_s, self._damaged = answer, time.monotonic(), 0
                self._under_way.remove(pending)
                self._tap(answer, data)
                return
        if isinstance(answer, Reject) and not self._has_posted:  # so it answers a ping
            raise BadInput(f"the flight app refused the simulator: {answer.reason}")
