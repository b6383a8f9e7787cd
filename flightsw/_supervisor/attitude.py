"""The attitude process's work: answer each `Sense` of a paced flight."""

from typing import NoReturn

import msgspec

from flightsw._executive.snapshot import Snapshot
from flightsw._kernels import on_first_compile
from flightsw._link.channel import Channel
from flightsw._link.session import Session
from flightsw._link.wire import encode
from flightsw._supervisor.exchange import Request, Working
from flightsw._supervisor.keeper import Keeper
from flightsw.messages import Setup, Tick


class _NoExecutive:
    """Stands for the flight app, so that the session holds only the set-up and the controller."""

    def start(self, setup: Setup) -> "_NoExecutive":
        return self

    def restore(self, setup: Setup, snapshot: Snapshot) -> "_NoExecutive":
        return self

    def step(self, tick: Tick) -> NoReturn:
        raise ValueError("the attitude process takes no ticks")

    def snapshot(self) -> Snapshot:
        return Snapshot(b"", b"")

    def restarted(self, cause: str, safe: bool) -> None:
        """The next step is rejected for want of a course, which tells the simulator."""


def serve(channel: Channel) -> None:
    on_first_compile(lambda: channel.send(encode(Working(compiling=True))))
    keeper, requests = Keeper(Session(_NoExecutive()), None), msgspec.msgpack.Decoder(Request)
    while True:
        channel.send(encode(keeper.answer(requests.decode(channel.receive()))))
