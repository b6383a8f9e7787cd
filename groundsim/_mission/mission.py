"""One flight, a tick at a time."""

import math
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from msgspec import UNSET
from msgspec.structs import replace

from flightsw.messages import Command, Event, Outcome, Profile, Severity, Status, Tick
from groundsim._errors import BadInput, Interrupted, LinkFailure
from groundsim._faults.bench import Bench
from groundsim._faults.clock import on_flight_clock, on_true_clock
from groundsim._faults.timeline import Timeline
from groundsim._mission.arrival import misses
from groundsim._mission.briefing import flight_setup
from groundsim._mission.desk import Desk, Staffed
from groundsim._mission.feed import Feed
from groundsim._mission.log import Log
from groundsim._mission.pilot import AttitudePilot, Pilot
from groundsim._mission.script import Script
from groundsim._mission.uplink import Uplink
from groundsim._mission.vehicle import AttitudeLink, Vehicle
from groundsim._run.summary import Final, Summary
from groundsim._scenario.schema import Scenario, day_to_s
from groundsim._truth.constants import DAY_S
from groundsim._truth.world import Truth

_SEVERITY: dict[Outcome, Severity] = {"arrived": "info", "stopped": "info", "failed": "error"}
_MOST_EXCHANGES = 1000  # in one tick

Verdict = tuple[Outcome, str]


class Mission:
    """Call `step` until there is a `summary`. However the flight ends, the log is finished and the pilot is told."""

    def __init__(self, scenario: Scenario, pilot: Pilot, log: Log, *, stays: bool = False) -> None:
        """If it `stays`, arrival does not end the flight."""
        self.status: Status | None = None
        self.summary: Summary | None = None
        self.interrupted = False
        self._scenario, self._pilot, self._log = scenario, pilot, log
        self._setup, self._script = replace(flight_setup(scenario), stay_after_arrival=stays), Script(scenario)
        self.faults = Timeline(scenario.faults)
        self._bench = Bench(pilot, self.faults, scenario.seed)
        self.uplink = Uplink(scenario)
        self._desk = Desk(pilot.console, scenario.epoch, self.send, log.keep) if isinstance(pilot, Staffed) else None
        self.feed = Feed(scenario, self._setup, self.faults, self.uplink)
        self.vehicle = Vehicle(scenario, self._setup, self.faults, log.add_rows, self._attitude_link())
        simulation = scenario.simulation
        self._stop_s = math.inf if simulation.stop_days is None else day_to_s(simulation.stop_days)
        self._cap_s = day_to_s(simulation.max_days)

    @property
    def truth(self) -> Truth:
        return self.vehicle.truth

    @property
    def t_s(self) -> float:
        return self.vehicle.now.t_s

    @property
    def days(self) -> float:
        return self.t_s / DAY_S

    def inject(self, keys: dict[str, Any]) -> None:
        """Add one of [[faults]], which starts now unless it has a day. Raises BadInput."""
        fault = self._script.read_fault(keys, self.t_s)
        self._bench.check(fault.kind)
        self._script.faults.append(fault)
        self.faults.add(fault)

    def send(self, keys: dict[str, Any]) -> int:
        """Add one of [[commands]], now, and return its order's number. Raises BadInput."""
        command = self._script.read_command(keys, self.t_s)
        self._script.commands.append(command)
        return self.uplink.add(command)

    def step(self, latest_s: float = math.inf) -> None:
        """Fly one tick, which ends no later than `latest_s`: a whole number of milliseconds."""
        if self.summary is not None:
            raise RuntimeError("the mission is over")
        try:
            verdict = self._fly_tick(latest_s)
        except Interrupted as interruption:
            self.interrupted = True
            self.end("stopped", str(interruption))
        except LinkFailure as failure:
            self.end("failed", str(failure))
        except BadInput as refusal:
            self.end("failed", str(refusal))
            raise
        except Exception as error:
            self.end("failed", f"the simulator crashed with {error!r}")
            raise
        else:
            if verdict:
                self.end(*verdict)

    def stop(self) -> None:
        """End the flight as if the scenario had asked for that now."""
        self._script.note_stop(self.t_s)
        self.end("stopped", f"asked to stop on day {self.days:g}")

    def end(self, outcome: Outcome, reason: str) -> None:
        """End the flight here and now."""
        self.summary = self._summarised(outcome, reason)
        self._pilot.close(outcome, reason)
        self._log.add_rows(self.vehicle.last_row()[np.newaxis])
        self._report(self.uplink.abandoned(self.t_s))
        self._log.add_event(Event(t_s=self.t_s, severity=_SEVERITY[outcome], name=f"run {outcome}", cause=reason))
        self._log.finish(self.summary, self._script.scenario)

    def _summarised(self, outcome: Outcome, reason: str) -> Summary:
        now = self.vehicle.now
        return Summary(
            outcome=outcome,
            reason=reason,
            flight_days=self.days,
            propellant_kg=self._scenario.spacecraft.mass_kg - now.mass_kg,
            delta_v_km_s=now.delta_v_km_s,
            power_fraction=self.vehicle.power_fraction,
            final=Final(**self.vehicle.state()),
            target=self.uplink.target,
            attitude=self.vehicle.pointing or UNSET,
        )

    def _attitude_link(self) -> AttitudeLink | None:
        if self._scenario.attitude is None or self._scenario.attitude.controller != "link":
            return None
        if not isinstance(self._pilot, AttitudePilot):
            raise BadInput('attitude.controller = "link" needs a flight app at the other end of a link.')
        return self._pilot.actuation

    def _open(self) -> None:
        if self.feed.sequence == 0:
            for fault in self._scenario.faults:
                self._bench.check(fault.kind)
            self._pilot.open(self._setup)

    def _fly_tick(self, latest_s: float) -> Verdict | None:
        """A flight app that wants a fix ends its profile early. The rest of the tick then follows as further ones."""
        self._open()
        if self._desk:
            self._desk.take_orders(self.t_s)
        tick = self._next_tick(min(self._stop_s, self._cap_s))
        if latest_s < tick.until_s:
            tick = replace(tick, until_s=latest_s)
            self._script.note_pause(latest_s)
        until_s = tick.until_s
        for _ in range(_MOST_EXCHANGES):
            command = self._exchange(tick)
            self._fly(command)
            if (verdict := self._verdict(command)) or self.t_s >= until_s:
                return verdict
            tick = self._next_tick(until_s)
        return "failed", f"the flight app cut one tick short {_MOST_EXCHANGES} times"

    def _next_tick(self, latest_s: float, least_s: float = 0.0) -> Tick:
        self._report(self.faults.advance(self.t_s))
        return self.feed.tick(self.vehicle.now, self.vehicle.axis, self.vehicle.failed_wheels, latest_s, least_s)

    def _exchange(self, tick: Tick) -> Command:
        offset_s = sum(self.faults.values("clock_jump"))
        self._bench.before_tick()
        command = on_true_clock(self._pilot.command(on_flight_clock(tick, offset_s)), tick, offset_s)
        self._bench.after_tick(command)
        self.feed.hear(command)
        return command

    def _heed(self, command: Command) -> list[Event]:
        """Take in what it reports."""
        if command.refused:
            raise BadInput(command.reason)
        self.status = command.status
        events = command.events + self.uplink.take(command.receipts)
        if self._desk:
            self._desk.report(command.receipts)
        for replan in command.replans:
            self._log.add_replan(replan)
        return events

    def _fly(self, command: Command, rest: Profile | None = None) -> None:
        events = self._heed(command)
        try:
            self.vehicle.wait_until_ready(self._pilot.check)
            events += self.vehicle.fly(command, rest)
            events += self.faults.advance(math.nextafter(self.t_s, -math.inf))
        finally:
            self._report(events)

    def _report(self, events: Iterable[Event]) -> None:
        for event in sorted(events, key=attrgetter("t_s")):
            self._log.add_event(event)

    def _warn(self, t_s: float, name: str, cause: str) -> None:
        self._log.add_event(Event(t_s=t_s, severity="warning", name=name, cause=cause))

    def _verdict(self, command: Command | None) -> Verdict | None:
        if self.truth.ended:
            return "failed", self.truth.ended
        if command and command.outcome == "failed":
            return "failed", command.reason or "the flight app gave up"
        if command and command.outcome == "arrived":
            if missed := misses(self.vehicle.state(), self.uplink.target):
                return "failed", f"the flight app declared arrival, but the true orbit misses {', '.join(missed)}"
            return "arrived", "the true orbit is inside the tolerance"
        if self.t_s >= self._stop_s:
            return "stopped", f"asked to stop on day {self._scenario.simulation.stop_days:g}"
        if self.t_s >= self._cap_s:
            return "failed", f"no arrival within simulation.max_days ({self._scenario.simulation.max_days:g})"
        return None
