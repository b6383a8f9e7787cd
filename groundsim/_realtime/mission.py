"""A mission that keeps to the clock.

A tick is sent when its start is due, and its command must have come when its end is. Only then is that span flown: by
the command, or else by the last one's reserve. No other tick is sent until a late one is answered, and the next says
what was really flown. A body that is steered over the link cannot lag so: it flies the reserve through the first half
of each tick, and the command through the second.
"""

import math
import time
from dataclasses import dataclass

from msgspec.structs import replace

from flightsw.messages import Command, Flown, Outcome, Pacing, Tick
from groundsim._errors import Interrupted, LinkFailure
from groundsim._faults.clock import on_flight_clock, on_true_clock
from groundsim._link.client import FlightLink
from groundsim._link.pending import Pending
from groundsim._mission.arrival import misses
from groundsim._mission.log import Log
from groundsim._mission.mission import Mission, Verdict
from groundsim._mission.vehicle import AttitudeLink
from groundsim._realtime.pace import Pace
from groundsim._realtime.standby import Standby, flown_further
from groundsim._realtime.timing import Exchange, Timekeeper
from groundsim._run.summary import Summary
from groundsim._scenario.schema import Scenario
from groundsim._truth.profiles import between

_OVERRUN_S = 0.02  # behind the clock, at the start of a tick


@dataclass(frozen=True)
class _Asked:
    tick: Tick  # in true time
    offset_s: float  # of the onboard clock
    pending: Pending
    was_in_the_box: bool


class PacedMission(Mission):
    """`step` returns when the tick that it has flown is over by the wall clock."""

    def __init__(self, scenario: Scenario, link: FlightLink, log: Log, speed: float, *, stays: bool = False) -> None:
        self.timekeeper = Timekeeper(speed)
        self._link, self._pace = link, Pace(speed)
        self._steers = bool(scenario.attitude and scenario.attitude.controller == "link")
        self._late: _Asked | None = None
        self._standby: Standby | None = None
        self._flown: Flown | None = None  # since the last tick, if that was not its command alone
        super().__init__(scenario, link, log, stays=stays)
        self._setup = replace(self._setup, pacing=Pacing(speed=speed, attitude=self._steers))

    @property
    def is_settled(self) -> bool:
        """The flight app has answered every tick, and knows what has been flown."""
        return self._late is None and (self._flown is None or self._steers)

    def _attitude_link(self) -> AttitudeLink | None:
        if not self._steers:
            return None
        from groundsim._realtime.steps import PacedSteps  # a flight with no body loads no attitude code

        return PacedSteps(self._link, self._pace, self.timekeeper)

    def _summarised(self, outcome: Outcome, reason: str) -> Summary:
        timing, sounding = self.timekeeper.timing(), self._link.sounding
        timing.round_trip_s, timing.clock_offset_s = sounding.round_trip_s, sounding.offset_s
        timing.reconnections = self._link.reconnections
        return replace(super()._summarised(outcome, reason), timing=timing)

    def _fly_tick(self, latest_s: float) -> Verdict | None:
        self._link.sounds = True
        self._open()
        pace, t_s = self._pace, self.t_s
        if (behind_s := time.monotonic() - pace.due_s(t_s)) > _OVERRUN_S:
            self.timekeeper.overran(behind_s)
        latest_s = min(latest_s, self._stop_s, self._cap_s, pace.tick_end_s(t_s))
        verdict = self._take_late(self._late) if self._late and self._late.pending.answer else None
        verdict = verdict or (self._fly_without_tick(latest_s) if self._late else self._fly_new_tick(latest_s))
        if not pace.has_started:
            pace.start(self.t_s if self._steers else t_s, time.monotonic())
            self._link.time_outages_from_now()
        try:
            self._link.idle(pace.due_s(self.t_s))
        except (Interrupted, LinkFailure):
            if verdict is None:
                raise
        self.timekeeper.timing().speed_achieved = pace.achieved(self.t_s, time.monotonic())
        return verdict

    def _fly_new_tick(self, latest_s: float) -> Verdict | None:
        asked, pace = self._ask(latest_s), self._pace
        tick, pending = asked.tick, asked.pending
        if self._steers and self._standby and tick.until_s - tick.t_s >= 1.0:
            self._fly_reserve(self._halfway_s(tick))
        deadline_s = pace.deadline_s(self.t_s if self.t_s > tick.t_s else tick.until_s, pending.sent_s)
        is_in_time = self._link.wait(pending, deadline_s)
        if pace.has_started:
            answered_s = pending.answered_s if is_in_time else None
            self.timekeeper.exchanged(
                Exchange("tick", tick.t_s, pace.due_s(tick.t_s), pending.sent_s, deadline_s, answered_s, not is_in_time)
            )
        if not is_in_time:
            self._late = asked
            self._fly_reserve(tick.until_s)
            return self._verdict(None)
        command = self._command_of(asked)
        if self.t_s == tick.t_s:
            self._fly(command)
        elif command.profile.t_s[-1] > self.t_s:
            self._fly(command, rest := between(command.profile, self.t_s))
            self._flown = flown_further(self._flown, rest, 0.0)
        else:
            return self._unflown(command, asked)
        self._standby = Standby(command)
        return self._verdict(command)

    def _ask(self, latest_s: float) -> _Asked:
        if self._desk:
            self._desk.take_orders(self.t_s)
        tick = self._next_tick(latest_s, 0.0 if self._scenario.attitude else self._pace.speed * self._pace.slack_s)
        tick = replace(tick, reserve_s=self._pace.reserve_s(tick.until_s - tick.t_s), flown=self._flown)
        offset_s, self._flown = sum(self.faults.values("clock_jump")), None
        self._bench.before_tick()
        return _Asked(tick, offset_s, self._link.post(on_flight_clock(tick, offset_s)), self._is_in_the_box())

    def _halfway_s(self, tick: Tick) -> float:
        """At the end of a whole step, if the tick has more than one."""
        half_s, step_s = 0.5 * (tick.until_s - tick.t_s), self._setup.platform.step_s if self._setup.platform else 1.0
        return tick.t_s + (math.floor(half_s / step_s + 1e-6) * step_s or half_s)

    def _fly_without_tick(self, latest_s: float) -> Verdict | None:
        self._report(self.faults.advance(self.t_s))
        t_s, until_s = self.t_s, self.feed.skip(self.t_s, latest_s)
        self.timekeeper.exchanged(
            Exchange("tick", t_s, self._pace.due_s(t_s), None, self._pace.due_s(until_s), None, True)
        )
        self._link.check()
        self._fly_reserve(until_s)
        return self._verdict(None)

    def _fly_reserve(self, until_s: float) -> None:
        standby, t_s = self._standby, self.t_s
        if standby is None or until_s <= t_s or self.truth.ended:
            return
        profile, lapsed_s = standby.profile(t_s, until_s), standby.lapsed_s(t_s, until_s)
        if lapsed_s and not (self._flown and self._flown.lapsed_s):
            self._warn(until_s - lapsed_s, "reserve ran out", "the engine is off until a command comes in time")
        self._flown = flown_further(self._flown, profile, lapsed_s)
        self.timekeeper.timing().lapsed_s += lapsed_s
        events = self.vehicle.follow(profile, standby.course(t_s, until_s), standby.engine)
        self._report(events + self.faults.advance(math.nextafter(self.t_s, -math.inf)))

    def _take_late(self, asked: _Asked) -> Verdict | None:
        command = self._command_of(asked)
        self._late, latency_s = None, asked.pending.answered_s - asked.pending.sent_s
        verdict = self._unflown(command, asked)
        self._warn(self.t_s, "command missed", f"that of tick {command.sequence} took {latency_s:.3f} s")
        return verdict

    def _unflown(self, command: Command, asked: _Asked) -> Verdict | None:
        """Its word counts. If the orbit has since left the box, the next tick has the flight app take arrival back."""
        self._report(self._heed(command))
        was_false = len(command.profile.t_s) == 1 and not asked.was_in_the_box
        is_outdated = command.outcome == "arrived" and not (self._is_in_the_box() or was_false)
        return self._verdict(None if is_outdated else command)

    def _command_of(self, asked: _Asked) -> Command:
        pending = asked.pending
        command = on_true_clock(self._link.command_in(pending), asked.tick, asked.offset_s)
        if self._pace.has_started:
            self._pace.note_command(pending.answered_s - pending.sent_s, late=asked is self._late)
        self.timekeeper.tick_answered(command, pending.sent_s, pending.answered_s if self._standby else pending.sent_s)
        self._bench.after_tick(command)
        self.feed.hear(command)
        return command

    def _is_in_the_box(self) -> bool:
        return not misses(self.vehicle.state(), self.uplink.target)
