"""A paced mission and the real flight app in one process, on a clock that moves only when it is waited for."""

import math
from types import SimpleNamespace
from unittest import mock

import numpy as np

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from flightsw._link.session import Session
from flightsw._link.wire import decode, encode
from flightsw.messages import Sense, Tick
from groundsim._link.pending import Pending, actuation_for, command_for
from groundsim._link.sounding import Sounding
from groundsim._realtime.mission import PacedMission
from groundsim._scenario.loading import load_scenario


class SlowPlanner(InlinePlanner):
    def __init__(self, solver, link, takes_s):
        super().__init__(solver)
        self._link, self._takes_s, self._done_s = link, takes_s, 0.0

    def submit(self, request):
        super().submit(request)
        self._done_s = self._link.now_s + self._takes_s

    def ready(self):
        return self._link.now_s >= self._done_s


class Link:
    """`latency_s(request, answer)` says how long each answer takes."""

    reconnections = 0

    def __init__(self, latency_s, solver, planning_s):
        self.now_s, self.sounding, self.exchanges = 0.0, Sounding(), []
        planner = SlowPlanner(solver, self, planning_s)
        self._session = Session(SimpleNamespace(start=lambda setup: FlightApp(setup, planner)))
        self._latency_s, self._under_way = latency_s, []

    def open(self, setup):
        self.setup = setup
        self._session.answer(setup)

    def post(self, request):
        pending, answer = Pending(request, b""), decode(encode(self._session.answer(decode(encode(request)))))
        self.exchanges.append((request, answer))
        self._under_way.append((self.now_s + self._latency_s(request, answer), pending, answer))
        return pending

    def wait(self, pending, until_s):
        self.idle(
            min([until_s, *(due_s for due_s, each, _ in self._under_way if each is pending)]) * (not pending.answer)
        )
        return pending.answer is not None

    def idle(self, until_s):
        self.now_s = max(self.now_s, until_s)
        for due_s, pending, answer in self._under_way:
            if due_s <= self.now_s:
                pending.answer, pending.answered_s = answer, due_s
        self._under_way = [each for each in self._under_way if each[0] > self.now_s]

    def actuation(self, sense: Sense):
        self.wait(pending := self.post(sense), math.inf)
        return actuation_for(pending)

    def command_in(self, pending):
        return command_for(pending)

    def time_outages_from_now(self):
        pass

    def check(self):
        pass

    def close(self, outcome, reason):
        pass


class Flown:
    """The whole flight, and its log."""

    def __init__(self, overrides, speed, latency_s=lambda *_: 0.001, solver=None, planning_s=0.0, source="gto-geo"):
        self.events, self.replans, self._rows = [], [], []
        self.add_rows, self.add_event, self.add_replan = self._rows.append, self.events.append, self.replans.append
        self.link = link = Link(latency_s, solver or "flightsw._planner.replan:replan", planning_s)
        clock = SimpleNamespace(monotonic=lambda: link.now_s)
        with (
            mock.patch("groundsim._realtime.mission.time", clock),
            mock.patch("groundsim._realtime.steps.time", clock),
            mock.patch("groundsim._link.pending.time", clock),
        ):
            mission = PacedMission(load_scenario(source, overrides), link, self, speed)
            while mission.summary is None:
                mission.step()
        self.summary, self.timing, self.rows = mission.summary, mission.summary.timing, np.concatenate(self._rows)
        self.ticks = [each for each in link.exchanges if isinstance(each[0], Tick)]
        self.names = [event.name for event in self.events]

    def finish(self, summary, flown):
        pass
