"""The flight app's core: a step from one tick's inputs to its command, with no clock and no I/O of its own."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Self

from flightsw._chemical.agenda import agenda_of
from flightsw._executive.admission import admit
from flightsw._executive.clock import SAME_MOMENT_S, Clock, Reading, by_onboard_clock, read
from flightsw._executive.executive import Executive
from flightsw._executive.memory import Actuators, Memory
from flightsw._executive.modes import Mode, Trigger
from flightsw._executive.paced.pacing import Paced
from flightsw._executive.paced.reserve import schedule_of, take_back
from flightsw._executive.planning.worker import Planner
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.reporting.prospects import expected, next_burn
from flightsw._executive.reporting.quiet import quiet_s
from flightsw._executive.reporting.status import status_of
from flightsw._executive.situation import PLANNER_LAW, Situation
from flightsw._executive.snapshot import Snapshot, Snapshots, memory_in
from flightsw._orbit.schedules import to_profile
from flightsw.laws import Law
from flightsw.messages import Command, Restart, Setup, Tick

_NO_LAWS: Mapping[str, Law] = MappingProxyType({})


class FlightApp:
    """Flies one set-up. All that changes during the flight is in `memory`."""

    def __init__(
        self, setup: Setup, planner: Planner, laws: Mapping[str, Law] = _NO_LAWS, *, memory: Memory | None = None
    ) -> None:
        """`laws` are the only users' laws that it will fly. Raises ValueError, with the cause, to refuse a set-up."""
        admit(setup, laws)
        if memory is None:
            memory = Memory()
            memory.planning.uplink, memory.propulsion.agenda = setup.first_plan, agenda_of(setup.chemical)
        self._memory, self._setup = memory, setup
        self._executive = executive = Executive(setup, memory, planner, laws)
        self._pacing = Paced(executive, setup.pacing.speed, planner, laws) if setup.pacing else None
        self._snapshots = Snapshots()
        if executive.in_force.guidance.law == PLANNER_LAW:
            planner.prepare()

    @classmethod
    def restore(cls, setup: Setup, planner: Planner, data: Snapshot, laws: Mapping[str, Law] = _NO_LAWS) -> Self:
        """An app that flies on exactly as the snapshot's would. Raises ValueError if the snapshot cannot be read."""
        memory = memory_in(data)
        app = cls(setup, planner, laws, memory=memory)
        if app._pacing and memory.planning.asked_s is not None:
            app._pacing.ask(memory.planning.asked_s)
        elif memory.estimate and memory.planning.asked_s is not None:
            app._executive.pilot.ask(app._executive.in_force, memory.estimate)
        return app

    @property
    def memory(self) -> Memory:
        return self._memory

    def snapshot(self) -> Snapshot:
        return self._snapshots.take(self._memory)

    def restarted(self, cause: str, safe: bool) -> None:
        """Report a restart in the next command. With `safe`, thrust stays off from then until a resume order."""
        self._memory.restarts.append(Restart(cause=cause, safe=safe))

    def step(self, tick: Tick) -> Command:
        """Answer a tick. Raises ValueError, and changes nothing, if its times make no sense."""
        memory, executive, pacing = self._memory, self._executive, self._pacing
        reading, journal = self._begin(tick)
        navigator = executive.navigator
        restarts, memory.restarts = memory.restarts, []
        self._note_breaks(tick, reading, restarts)
        self._note_wheels(tick, reading.t_s)
        if memory.outcome is None:
            navigator.take(tick, reading.t_s, executive.in_force.target, journal)
        executive.take_orders(reading.t_s, tick)
        if memory.mode in (Mode.STANDBY, Mode.CHEMICAL):
            navigator.choose_engine(journal)
        estimate, engine = memory.estimate, memory.propulsion.engine
        if pacing:
            pacing.begin(reading.t_s)
        flown, last = executive.fly(reading.t_s, reading.until_s)
        memory.clock = Clock(tick.sequence, float(flown.t_s[-1]), reading.ahead_s, reading.verified)
        if last:
            self._look_ahead(last, reading.t_s, journal)

        return Command(
            sequence=tick.sequence,
            profile=to_profile(by_onboard_clock(flown, reading, tick)),
            status=status_of(self._setup, memory, estimate, next_burn(flown, journal)),
            outcome=memory.outcome,
            reason=memory.reason,
            refused=memory.planning.hopeless and reading.t_s == 0.0,
            events=journal.events,
            replans=journal.replans,
            receipts=journal.receipts,
            restarts=restarts,
            fix_wanted=executive.wants_fix(),
            quiet_s=quiet_s(memory),
            engine=engine,
            impulse_km_s=journal.impulse_km_s,
            reference=journal.reference,
            expected=expected(memory.estimate),
            outlook=journal.outlook if flown.t_s[-1] == reading.until_s else None,
            reserve=pacing.forecast.reserve(memory, tick.reserve_s) if pacing and tick.reserve_s else None,
            planned=pacing.planned() if pacing else None,
        )

    def _begin(self, tick: Tick) -> tuple[Reading, Journal]:
        """Read the tick's times, and take in what was flown in place of the last command."""
        memory, executive = self._memory, self._executive
        instead = schedule_of(tick.flown, memory) if tick.flown else None
        clock = replace(memory.clock, reached_s=float(instead.t_s[-1])) if instead else memory.clock
        reading, memory.clock = read(clock, tick), clock
        journal = executive.new_journal()
        if tick.flown and instead:
            take_back(instead, tick.flown.lapsed_s, executive.navigator, journal)
        if (length_s := reading.until_s - reading.t_s) > quiet_s(memory) + SAME_MOMENT_S:
            memory.longest_tick_s = max(memory.longest_tick_s, length_s)
        return reading, journal

    def _look_ahead(self, last: Situation, t_s: float, journal: Journal) -> None:
        """After the tick that began at `t_s`: choose the next one's engine, and ask for any plan that is due."""
        memory, executive = self._memory, self._executive
        if memory.estimate and memory.outcome is None:
            executive.navigator.choose_engine(journal)
            if self._pacing:
                self._pacing.plan_ahead(last, memory.estimate, t_s)
            elif executive.pilot.wants_plan(last, memory.estimate):
                executive.pilot.ask(last.setup, memory.estimate)

    def _note_breaks(self, tick: Tick, reading: Reading, restarts: list[Restart]) -> None:
        """Restarts, jumps of the clock and missed ticks."""
        memory, journal, t_s = self._memory, self._executive.pilot.journal, reading.t_s
        for restart in restarts:
            journal.report(t_s, "error" if restart.safe else "warning", "restarted", restart.cause)
            if restart.safe and memory.outcome is None:
                memory.grounded, memory.planning.asked_s = "there have been too many restarts", None
                journal.change_mode(t_s, Trigger.GROUNDED, memory.grounded)
        if jump_s := reading.ahead_s - memory.clock.ahead_s:
            journal.report(t_s, "warning", "clock jump", f"the onboard clock has jumped by {jump_s:+.3f} s")
        started = memory.clock.sequence is not None
        gap_s = t_s - memory.clock.reached_s if started and memory.outcome is None else 0.0
        if gap_s > 0.0:
            journal.report(t_s, "warning", "ticks missed", f"nothing was commanded for {gap_s:.0f} s")
        if gap_s:
            memory.planning.complaint, memory.reviewed_s = "the plan has been interrupted", -math.inf
            memory.actuators = Actuators(memory.actuators.axis, False, min(memory.clock.reached_s, t_s))
        if (gap_s or not started) and tick.axis and 0.5 < (length := math.hypot(*tick.axis)) < 2.0:
            x, y, z = (each / length for each in tick.axis)
            memory.actuators = replace(memory.actuators, axis=(x, y, z))

    def _note_wheels(self, tick: Tick, t_s: float) -> None:
        platform, failed = self._setup.platform, self._memory.failed_wheels
        for number in range(1, len(platform.wheel_axes) + 1 if platform else 0):
            if number in tick.failed_wheels and number not in failed:
                failed.append(number)
                self._executive.pilot.journal.report(
                    t_s, "error", "wheel failed", f"wheel {number} does not follow its commands"
                )
