"""The flight app's half of the protocol, with no sockets and no files: one request in, one answer out."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Protocol

import msgspec

from flightsw._executive.snapshot import Snapshot
from flightsw._link.wire import encode
from flightsw.messages import Actuate, Answer, Command, Ready, Reject, Request, Restart, Sense, Setup, Tick

CHECKPOINT_EVENT = "checkpoint"
"""How the names of events about checkpoints start. They come from around the app, so a replay does not raise them."""


class App(Protocol):
    def step(self, tick: Tick) -> Command: ...
    def snapshot(self) -> Snapshot: ...
    def restarted(self, cause: str, safe: bool) -> None: ...


class Apps(Protocol):
    """Both raise ValueError, with the cause, for what they refuse."""

    def start(self, setup: Setup) -> App: ...
    def restore(self, setup: Setup, snapshot: Snapshot) -> App: ...


class _Bulk(msgspec.Struct, array_like=True):
    setup: Setup
    app: bytes


class _Core(msgspec.Struct, array_like=True):
    app: bytes
    tick_digest: bytes
    command: Command | None


class Session:
    """One flight. A repeated request gets its first answer again and is not run twice, so a sender may retry."""

    def __init__(self, apps: Apps) -> None:
        self.changes = 0  # how many requests have changed the flight
        self._apps = apps
        self._flight: tuple[Setup, App] | None = None
        self._attitude: Callable[[Sense], Actuate] | None = None
        self._last: Command | None = None
        self._last_digest = b""
        self._restarts_told = 0
        self._bulk = (b"", b"")  # the app's, and ours that holds it

    @property
    def is_open(self) -> bool:
        return self._flight is not None

    def answer(self, request: Request, restarts: Sequence[Restart] = ()) -> Answer:
        """The app hears of `restarts` before its next step, whose command then lists them."""
        if isinstance(request, Sense):
            return self._actuate(request)
        try:
            return self._open(request) if isinstance(request, Setup) else self._step(request, restarts)
        except ValueError as refusal:
            return Reject(reason=str(refusal), sequence=request.sequence if isinstance(request, Tick) else None)

    def snapshot(self) -> Snapshot:
        """All that `restore` needs. Like the app's, its bulk is the same object until it changes."""
        if self._flight is None:
            raise RuntimeError("no flight is open")
        setup, app = self._flight
        state = app.snapshot()
        if state.bulk is not self._bulk[0] or not self._bulk[1]:
            self._bulk = state.bulk, encode(_Bulk(setup, state.bulk))
        return Snapshot(core=encode(_Core(state.core, self._last_digest, self._last)), bulk=self._bulk[1])

    def restore(self, snapshot: Snapshot) -> None:
        """Raises ValueError if it cannot be read."""
        try:
            bulk = msgspec.msgpack.decode(snapshot.bulk, type=_Bulk)
            core = msgspec.msgpack.decode(snapshot.core, type=_Core)
        except msgspec.DecodeError as error:
            raise ValueError(str(error)) from None
        self._flight = bulk.setup, self._apps.restore(bulk.setup, Snapshot(core=core.app, bulk=bulk.app))
        self._last, self._last_digest = core.command, core.tick_digest

    def _open(self, setup: Setup) -> Ready:
        if self._flight is None:
            self._flight = setup, self._apps.start(setup)
            self.changes += 1
        elif setup != self._flight[0]:
            raise ValueError("a flight with another set-up is under way")
        return Ready()

    def _actuate(self, sense: Sense) -> Actuate | Reject:
        if self._flight is None or (platform := self._flight[0].platform) is None:
            return Reject(reason="a sense needs a set-up with a platform", step=sense.step)
        if self._attitude is None:
            from flightsw._attitude.service import AttitudeService  # a flight with no body loads none of that package

            self._attitude = AttitudeService(self._flight[0], platform, sense.step + 1 if sense.step else 0).answer
        try:
            return self._attitude(sense)
        except ValueError as refusal:
            return Reject(reason=str(refusal), step=sense.step)

    def _step(self, tick: Tick, restarts: Sequence[Restart]) -> Command:
        if self._flight is None:
            raise ValueError("a tick came before the set-up")
        app, last, digest = self._flight[1], self._last, hashlib.sha256(encode(tick)).digest()
        if last is not None:
            if digest == self._last_digest:
                return last
            if tick.sequence == last.sequence:
                raise ValueError(f"another tick {tick.sequence} has been answered")
            if tick.sequence < last.sequence:
                raise ValueError(f"tick {tick.sequence} is older than tick {last.sequence}")
            if last.outcome == "failed" or (last.outcome and tick.flown is None):
                raise ValueError("the flight is over")
        for restart in restarts[self._restarts_told :]:
            app.restarted(restart.cause, restart.safe)
        self._restarts_told = len(restarts)  # the step may yet refuse this tick
        self._last = msgspec.structs.replace(app.step(tick), restarts=list(restarts))
        self._last_digest, self._restarts_told = digest, 0
        self.changes += 1
        return self._last
