"""The real server and client, through a TCP relay that can be cut."""

import select
import socket
import threading
import time
from contextlib import suppress
from types import SimpleNamespace

import pytest
import zmq
from msgspec.structs import replace

from flightsw._link.server import Server
from flightsw._link.session import Session
from flightsw._link.telemetry import Telemetry
from flightsw.messages import Actuate, Pacing, Sense
from groundsim._errors import LinkFailure
from groundsim._link.client import FlightLink
from groundsim._link.weather import Weather
from tests.scripted import SETUP, Scripted, burn_through, hourly_tick


class Relay:
    """While it is cut, it swallows all that comes, and tells neither side of the other's leaving."""

    def __init__(self, port):
        self.is_cut = self.is_closed = False
        self._port, self._listener = port, socket.create_server(("127.0.0.1", 0))
        self.endpoint = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        self._peers, self._ends = {}, [self._listener]
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        while not self.is_closed:
            for end in select.select([self._listener, *self._peers], [], [], 0.02)[0]:
                with suppress(OSError, KeyError):
                    self._accept() if end is self._listener else self._pass_on(end)
        for end in self._ends:
            end.close()

    def _accept(self):
        near = self._listener.accept()[0]
        self._ends.append(near)
        if self.is_cut:
            near.close()
        else:
            self._ends.append(far := socket.create_connection(("127.0.0.1", self._port)))
            self._peers |= {near: far, far: near}

    def _pass_on(self, end):
        peer = self._peers.pop(end)
        if data := end.recv(65536):
            self._peers[end] = peer
            peer.sendall(b"" if self.is_cut else data)
        elif not self.is_cut:
            peer.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def rig():
    context, app, lost = zmq.Context(), Scripted(), threading.Event()
    server = Server(context, "tcp://127.0.0.1:*", Telemetry(context, "tcp://127.0.0.1:*"), None, lost.set)
    flight = SimpleNamespace(answer=Session(app).answer, tend=lambda: None)
    thread = threading.Thread(target=server.serve, args=(flight,), daemon=True)
    thread.start()
    relay = Relay(int(server.endpoint.rpartition(":")[2]))
    yield SimpleNamespace(app=app, flight=flight, lost=lost, relay=relay)
    relay.is_closed = True
    thread.join(0.5)
    server.close()
    if not thread.is_alive():
        context.destroy(linger=0)


def test_after_a_cut_the_owner_carries_on_and_no_tick_is_run_twice(rig):
    with FlightLink(rig.relay.endpoint, 30, reconnect_s=30) as link:
        link.open(SETUP)
        link.command(hourly_tick(0))
        rig.relay.is_cut = True
        pending = link.post(hourly_tick(1))
        assert not link.wait(pending, time.monotonic() + 2.7)  # by when both sides have dropped the connection
        rig.relay.is_cut = False
        assert link.wait(pending, time.monotonic() + 30)
        assert link.command(hourly_tick(2)) == burn_through(hourly_tick(2))
        assert link.reconnections >= 1
        assert not rig.lost.is_set()
        link.close("stopped", "done")
    assert [tick.sequence for tick in rig.app.ticks] == [0, 1, 2]


def test_a_cut_beyond_the_limit_ends_both_sides(rig):
    with FlightLink(rig.relay.endpoint, 30, reconnect_s=0.2) as link:
        link.open(SETUP)
        rig.relay.is_cut = True
        with pytest.raises(LinkFailure, match=r"cut for over 0\.2 s"):
            link.command(hourly_tick(0))
    assert rig.lost.wait(10)


def test_a_connection_that_is_closed_and_then_refused_is_not_waited_for(rig):
    with FlightLink(rig.relay.endpoint, 30, reconnect_s=600) as link:
        link.open(SETUP)
        rig.relay.is_closed = True
        with pytest.raises(LinkFailure, match=r"has gone$"):
            link.idle(time.monotonic() + 30)
    assert rig.lost.wait(10)


def test_a_clock_that_is_a_day_out_is_measured_to_half_a_round_trip(rig, monkeypatch):
    monkeypatch.setattr("flightsw._link.server.time", SimpleNamespace(time=lambda: time.time() + 86400.0))
    with FlightLink(rig.relay.endpoint, 30, 30) as link:
        link.degrade(Weather(delay_s=0.02), 0)
        assert link.telemetry().startswith("tcp://127.0.0.1:")
        assert link.sounding.round_trip_s >= 0.04
        assert abs(link.sounding.offset_s - 86400.0) <= 0.5 * link.sounding.round_trip_s
        link.close("stopped", "done")


def test_in_a_paced_flight_a_sense_is_answered_while_a_tick_is_worked_on(rig):
    still, release, others = (0.0, 0.0, 0.0), threading.Event(), rig.flight.answer
    torques = Actuate(
        step=0, wheel_torque_n_m=[], jet_torque_n_m=still, engine_shift_m=still, may_fire=True, failed_wheels=[]
    )
    rig.flight.answer = lambda request: torques if isinstance(request, Sense) else others(request)
    rig.app.script = lambda tick: (release.wait(30), burn_through(tick))[-1]
    with FlightLink(rig.relay.endpoint, 30, 30) as link:
        link.open(replace(SETUP, pacing=Pacing(speed=1.0, attitude=True)))
        pending = link.post(hourly_tick(0))
        sense = Sense(step=0, t_s=0.0, hold_s=0.1, attitude=(1.0, *still), rate_rad_s=still, wheel_rpm=[])
        assert (link.actuation(sense), pending.answer) == (torques, None)
        release.set()
        assert link.wait(pending, time.monotonic() + 30)
        link.close("stopped", "done")
