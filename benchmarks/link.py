"""One lockstep exchange with no physics, beside a bare ZeroMQ round trip of the same sizes between two processes."""

import math
import multiprocessing
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection

import zmq
from msgspec.structs import replace

from flightsw._link.seal import seal
from flightsw._link.server import Server
from flightsw._link.telemetry import Telemetry
from flightsw._link.wire import encode
from flightsw.messages import Answer, Command, Profile, Ready, Request, Setup, Status, Target, Tick, Vehicle
from groundsim._link.client import FlightLink
from validation.suite import Table

_FREE_PORT = "tcp://127.0.0.1:*"
_ROUNDS, _EXCHANGES = 15, 1000
_KNOTS = 13  # an hour of a transfer orbit

_SETUP = Setup(
    epoch_tt_days=9940.5,
    greenwich_deg=178.0,
    vehicle=Vehicle(mass_kg=1000.0, dry_mass_kg=700.0, area_m2=30.0, thrust_n=0.15, isp_s=2000.0),
    target=Target(a_km=42164.0),
)
_TICK = Tick(sequence=0, t_s=0.0, until_s=3600.0, axis=(0.6, 0.8, 0.0))
_COMMAND = Command(
    sequence=0,
    profile=Profile(
        frame="inertial",
        t_s=[3600.0 * knot / (_KNOTS - 1) for knot in range(_KNOTS)],
        axis=[(0.6 * math.cos(0.1 * knot), 0.6 * math.sin(0.1 * knot), 0.8) for knot in range(_KNOTS)],
        firing=[True] * (_KNOTS - 1),
    ),
    status=Status(
        mode="planned",
        position_km=(30123.4, -1234.5, 456.7),
        velocity_km_s=(0.123, 3.645, 0.987),
        position_sigma_km=0.31,
        mass_kg=987.6,
        thrust_scale=0.998,
        thrust_scale_sigma=0.002,
        days_to_go=151.2,
    ),
)


class _NoPhysics:
    def answer(self, request: Request) -> Answer:
        return replace(_COMMAND, sequence=request.sequence) if isinstance(request, Tick) else Ready()

    def tend(self) -> None:
        """It has no processes."""


def _serve(parent: Connection) -> None:
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    server = Server(context, _FREE_PORT, Telemetry(context, _FREE_PORT), None, lambda: None)
    parent.send(server.endpoint)
    server.serve(_NoPhysics())


def _echo(parent: Connection) -> None:
    """REP, which is the least that ZeroMQ can do."""
    listener, answer = zmq.Context().socket(zmq.REP), seal(encode(_COMMAND))
    listener.bind(_FREE_PORT)
    parent.send(listener.getsockopt_string(zmq.LAST_ENDPOINT))
    while True:
        listener.recv()
        listener.send(answer)


@contextmanager
def _started(work: Callable[[Connection], None]) -> Iterator[str]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=work, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    try:
        yield ours.recv()
    finally:
        process.kill()
        process.join()


def _median_s(exchange: Callable[[int], object], first: int) -> float:
    times_s = []
    for sequence in range(first, first + _EXCHANGES):
        started_s = time.perf_counter()
        exchange(sequence)
        times_s.append(time.perf_counter() - started_s)
    return statistics.median(times_s)


def main() -> int:
    table, request = Table("The link"), seal(encode(_TICK))
    with (
        _started(_serve) as served,
        _started(_echo) as echoed,
        FlightLink(served, 60.0, 60.0) as link,
        zmq.Context() as context,
        context.socket(zmq.REQ) as caller,
    ):
        caller.connect(echoed)
        link.open(_SETUP)
        rounds = [  # in turn, so that both meet the same noise
            (
                _median_s(lambda sequence: link.command(replace(_TICK, sequence=sequence)), first),
                _median_s(lambda _: (caller.send(request), caller.recv()), first),
            )
            for first in range(0, _ROUNDS * _EXCHANGES, _EXCHANGES)
        ]
    ours_s, bare_s = map(statistics.median, zip(*rounds))
    name = f"An exchange of {len(request)} and {len(seal(encode(_COMMAND)))} bytes"
    measured = f"{1e6 * ours_s:.0f} µs beside {1e6 * bare_s:.0f} µs: {ours_s / bare_s:.2f} times"
    table.row(name, measured, "at most 2 times bare ZeroMQ", ours_s <= 2.0 * bare_s)
    return table.status
