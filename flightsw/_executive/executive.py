"""Carry one memory through a span of time: the orders that fall due, and the stretches between them."""

import math
from collections.abc import Mapping

import numpy as np

from flightsw._executive.clock import SAME_MOMENT_S
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._executive.navigator import Navigator
from flightsw._executive.orders import ledger
from flightsw._executive.orders.handling import Orders, in_force
from flightsw._executive.pilot import Pilot
from flightsw._executive.planning.worker import Planner
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.shaper import actuators_after
from flightsw._executive.situation import Situation
from flightsw._orbit.propagator import Schedule
from flightsw.laws import Law
from flightsw.messages import Setup, Tick

_SHORTEST_COMMAND_S = 1.0  # a cut-off this near either end of a tick does not shorten it


class Executive:
    def __init__(self, setup: Setup, memory: Memory, planner: Planner, laws: Mapping[str, Law]) -> None:
        self.setup, self.memory, self._laws = setup, memory, laws
        self.navigator = Navigator(setup, memory)
        self.pilot = Pilot(setup, memory, self.navigator, planner, laws)

    @property
    def in_force(self) -> Setup:
        return in_force(self.setup, self.memory)

    def new_journal(self) -> Journal:
        self.pilot.journal = Journal(self.memory)
        return self.pilot.journal

    def take_orders(self, t_s: float, tick: Tick | None = None) -> None:
        """Those in the queue whose time has come, and then the tick's."""
        standing, journal = self.memory.standing, self.pilot.journal
        orders = Orders(self.setup, self._laws, self.memory, journal, t_s)
        standing.ledger, receipts = ledger.fire(standing.ledger, t_s, orders.obey)
        journal.receipts += receipts
        if tick and tick.orders:
            standing.ledger, receipts = ledger.receive(standing.ledger, tick.orders, t_s, orders.check, orders.obey)
            journal.receipts += receipts

    def fly(self, t_s: float, until_s: float) -> tuple[Schedule, Situation | None]:
        """The schedule, and the situation of its last stretch. It ends early for a fix or a burn.

        A stretch ends where an order switches thrust, or a plan that is in hand takes over.
        """
        memory, pilot = self.memory, self.pilot
        stretches, now, start_s = [], None, t_s
        while memory.outcome is None:
            end_s = self._stretch_end_s(start_s, until_s)
            if memory.estimate and end_s - start_s >= SAME_MOMENT_S:
                now = pilot.situation(self.in_force, memory.estimate, end_s)
                stretches.append(pilot.fly(now))
                start_s = float(stretches[-1].t_s[-1])
            cut_off = start_s < end_s and min(start_s - t_s, until_s - start_s) >= _SHORTEST_COMMAND_S
            if memory.outcome or pilot.journal.impulse_km_s or (cut_off and self.wants_fix()):
                break
            if start_s < end_s:
                stretches.append(self._rest(start_s, end_s))
            if (start_s := end_s) == until_s:
                break
            self.take_orders(start_s)
        return joined(stretches or [pilot.hold(t_s, t_s)]), now

    def _stretch_end_s(self, start_s: float, until_s: float) -> float:
        end_s, asked_s = ledger.next_switch_s(self.memory.standing.ledger, until_s), self.memory.planning.asked_s
        if self.pilot.plan_is_done and asked_s and start_s + SAME_MOMENT_S < asked_s < end_s - SAME_MOMENT_S:
            return asked_s
        return end_s

    def _rest(self, start_s: float, end_s: float) -> Schedule:
        memory, rest = self.memory, self.pilot.hold(start_s, end_s)
        self.pilot.journal.outlook = None
        memory.actuators = actuators_after(memory.actuators, rest)
        if memory.estimate:
            self.navigator.adopt(*self.navigator.flown(memory.estimate, rest))
        return rest

    def wants_fix(self) -> bool:
        memory = self.memory
        if memory.propulsion.unseen:
            return True
        if memory.mode is not Mode.COAST or memory.estimate is None:
            return False
        return self.pilot.situation(self.in_force, memory.estimate, math.inf).awaits_fix


def joined(stretches: list[Schedule]) -> Schedule:
    """Each must start where the one before it ends."""
    first, *rest = [each for each in stretches if len(each.firing)] or stretches[:1]
    if not rest:
        return first
    return first._replace(
        t_s=np.concatenate([first.t_s, *(each.t_s[1:] for each in rest)]),
        axis=np.concatenate([first.axis, *(each.axis[1:] for each in rest)]),
        firing=np.concatenate([first.firing, *(each.firing for each in rest)]),
    )
