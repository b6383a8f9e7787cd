"""The flight app's core: a step from one tick's inputs to its command, with no clock and no I/O of its own."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Self

import numpy as np

from flightsw._chemical.agenda import agenda_of
from flightsw._executive import ledger
from flightsw._executive.admission import admit
from flightsw._executive.clock import SAME_MOMENT_S, Clock, Reading, by_onboard_clock, read
from flightsw._executive.journal import Journal
from flightsw._executive.memory import Actuators, Memory
from flightsw._executive.modes import Mode, Trigger
from flightsw._executive.navigator import Navigator
from flightsw._executive.orders import Orders, in_force
from flightsw._executive.pilot import Pilot
from flightsw._executive.prospects import expected, next_burn
from flightsw._executive.quiet import quiet_s
from flightsw._executive.shaper import actuators_after
from flightsw._executive.situation import PLANNER_LAW
from flightsw._executive.snapshot import Snapshot, Snapshots, memory_in
from flightsw._executive.status import status_of
from flightsw._executive.worker import Planner
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import to_profile
from flightsw.laws import Law
from flightsw.messages import Command, Restart, Setup, Tick

_NO_LAWS: Mapping[str, Law] = MappingProxyType({})
_SHORTEST_COMMAND_S = 1.0  # a cut-off this near either end of a tick does not shorten it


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
        self._memory, self._setup, self._laws = memory, setup, laws
        self._navigator = Navigator(setup, memory)
        self._pilot = Pilot(setup, memory, self._navigator, planner, laws)
        self._snapshots = Snapshots()
        if self._in_force.guidance.law == PLANNER_LAW:
            planner.prepare()

    @classmethod
    def restore(cls, setup: Setup, planner: Planner, data: Snapshot, laws: Mapping[str, Law] = _NO_LAWS) -> Self:
        """An app that flies on exactly as the snapshot's would. Raises ValueError if the snapshot cannot be read."""
        memory = memory_in(data)
        app = cls(setup, planner, laws, memory=memory)
        if memory.estimate and memory.planning.asked_s is not None:
            app._pilot.ask(app._in_force, memory.estimate)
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
        memory, reading = self._memory, read(self._memory.clock, tick)
        if (length_s := reading.until_s - reading.t_s) > quiet_s(memory) + SAME_MOMENT_S:
            memory.longest_tick_s = max(memory.longest_tick_s, length_s)
        journal = self._pilot.journal = Journal(memory)
        restarts, memory.restarts = memory.restarts, []
        self._note_breaks(tick, reading, restarts)
        self._note_wheels(tick, reading.t_s)
        if memory.outcome is None:
            self._navigator.take(tick, reading.t_s, self._in_force.target, journal)
        self._take_orders(reading.t_s, tick)
        if memory.mode in (Mode.STANDBY, Mode.CHEMICAL):
            self._navigator.choose_engine(journal)
        estimate, engine = memory.estimate, memory.propulsion.engine
        flown = self._fly(reading.t_s, reading.until_s)
        memory.clock = Clock(tick.sequence, float(flown.t_s[-1]), reading.ahead_s, reading.verified)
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
            fix_wanted=self._wants_fix(),
            quiet_s=quiet_s(memory),
            engine=engine,
            impulse_km_s=journal.impulse_km_s,
            reference=journal.reference,
            expected=expected(memory.estimate),
            outlook=journal.outlook if flown.t_s[-1] == reading.until_s else None,
        )

    @property
    def _in_force(self) -> Setup:
        return in_force(self._setup, self._memory)

    def _note_breaks(self, tick: Tick, reading: Reading, restarts: list[Restart]) -> None:
        """Restarts, jumps of the clock and missed ticks."""
        memory, journal, t_s = self._memory, self._pilot.journal, reading.t_s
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
                self._pilot.journal.report(t_s, "error", "wheel failed", f"wheel {number} does not follow its commands")

    def _take_orders(self, t_s: float, tick: Tick | None = None) -> None:
        """Those in the queue whose time has come, and then the tick's."""
        standing, journal = self._memory.standing, self._pilot.journal
        orders = Orders(self._setup, self._laws, self._memory, journal, t_s)
        standing.ledger, receipts = ledger.fire(standing.ledger, t_s, orders.obey)
        journal.receipts += receipts
        if tick and tick.orders:
            standing.ledger, receipts = ledger.receive(standing.ledger, tick.orders, t_s, orders.check, orders.obey)
            journal.receipts += receipts

    def _fly(self, t_s: float, until_s: float) -> Schedule:
        """The tick's schedule, in stretches between orders that switch thrust. It ends early for a fix or a burn."""
        memory, pilot = self._memory, self._pilot
        stretches, now, start_s = [], None, t_s
        while memory.outcome is None:
            end_s = ledger.next_switch_s(memory.standing.ledger, until_s)
            if memory.estimate and end_s - start_s >= SAME_MOMENT_S:
                now = pilot.situation(self._in_force, memory.estimate, end_s)
                stretches.append(pilot.fly(now))
                start_s = float(stretches[-1].t_s[-1])
            cut_off = start_s < end_s and min(start_s - t_s, until_s - start_s) >= _SHORTEST_COMMAND_S
            if memory.outcome or pilot.journal.impulse_km_s or (cut_off and self._wants_fix()):
                break
            if start_s < end_s:
                stretches.append(self._rest(start_s, end_s))
            if (start_s := end_s) == until_s:
                break
            self._take_orders(start_s)
        if now and memory.estimate and memory.outcome is None:
            self._navigator.choose_engine(pilot.journal)
            pilot.plan_ahead(now, memory.estimate)
        return _joined(stretches or [pilot.hold(t_s, t_s)])

    def _rest(self, start_s: float, end_s: float) -> Schedule:
        memory, rest = self._memory, self._pilot.hold(start_s, end_s)
        self._pilot.journal.outlook = None
        memory.actuators = actuators_after(memory.actuators, rest)
        if memory.estimate:
            self._navigator.adopt(*self._navigator.flown(memory.estimate, rest))
        return rest

    def _wants_fix(self) -> bool:
        memory = self._memory
        if memory.propulsion.unseen:
            return True
        if memory.mode is not Mode.COAST or memory.estimate is None:
            return False
        return self._pilot.situation(self._in_force, memory.estimate, math.inf).awaits_fix


def _joined(stretches: list[Schedule]) -> Schedule:
    """Each must start where the one before it ends."""
    first, *rest = [each for each in stretches if len(each.firing)] or stretches[:1]
    if not rest:
        return first
    return first._replace(
        t_s=np.concatenate([first.t_s, *(each.t_s[1:] for each in rest)]),
        axis=np.concatenate([first.axis, *(each.axis[1:] for each in rest)]),
        firing=np.concatenate([first.firing, *(each.firing for each in rest)]),
    )
