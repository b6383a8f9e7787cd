"""What each order must carry, and what it does."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from flightsw._executive.admission import admit
from flightsw._executive.health.budget import shortfall
from flightsw._executive.memory import Memory, Planning, Progress
from flightsw._executive.modes import Mode, Trigger
from flightsw._executive.orders.parameters import Parameters, with_table
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.situation import PLANNER_LAW
from flightsw._orbit.model import model_of
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import checked
from flightsw.messages import GroundPlan, Order, Setup

_ARGUMENTS = {"set_target": "target", "set_law": "law", "load_plan": "plan", "load_table": "table"}
_LONGEST_NAME, _MOST_ENTRIES = 256, 64


def in_force(setup: Setup, memory: Memory) -> Setup:
    """The set-up, as orders have changed it."""
    standing = memory.standing
    if standing.target:
        setup = replace(setup, target=standing.target)
    return replace(setup, guidance=replace(setup.guidance, law=standing.law)) if standing.law else setup


@dataclass(frozen=True)
class Orders:
    """Takes orders at one moment. Both methods raise ValueError, and change nothing, to refuse one."""

    setup: Setup  # as the flight opened
    user_laws: Collection[str]
    memory: Memory
    journal: Journal
    t_s: float

    def check(self, order: Order) -> None:
        """What can be known on receipt. The rest depends on the orders that are carried out before it."""
        self._check_flying()
        if not math.isfinite(order.at_s or 0.0):
            raise ValueError(f"at_s is {order.at_s}; it must be finite")
        for kind, name in _ARGUMENTS.items():
            if (getattr(order, name) is None) == (order.kind == kind):
                raise ValueError(f"{order.kind} {'needs a' if order.kind == kind else 'takes no'} {name}")
        if len(order.table or ()) > _MOST_ENTRIES:
            raise ValueError(f"a table has at most {_MOST_ENTRIES} entries")
        if any(len(name) > _LONGEST_NAME for name in (order.law or "", *(order.table or ()))):
            raise ValueError(f"a name has at most {_LONGEST_NAME} characters")
        if order.target:
            free = replace(self.setup.guidance, law=PLANNER_LAW, objective="time")
            admit(replace(self.setup, target=order.target, guidance=free))
        if order.plan:
            _check_plan(order.plan, self.t_s)

    def obey(self, order: Order) -> None:
        self._check_flying()
        standing = self.memory.standing
        match order.kind:
            case "inhibit":
                standing.inhibited = f"order {order.number} inhibits thrust"
            case "resume":
                self._resume(order)
            case "set_target":
                self._set_target(order)
            case "set_law":
                self._set_law(order)
            case "replan" | "load_plan":
                self._replan(order)
            case "load_table":
                standing.loaded, standing.validated = dict(order.table or {}), False
            case "validate_table":
                self._loaded_parameters()
                standing.validated = True
            case "activate_table":
                self._activate_table()

    def _check_flying(self) -> None:
        if self.memory.outcome:
            raise ValueError("the flight is over")

    def _resume(self, order: Order) -> None:
        self.memory.standing.inhibited = self.memory.grounded = ""
        self.journal.change_mode(self.t_s, Trigger.RETRY, f"order {order.number} resumes thrust")

    def _set_target(self, order: Order) -> None:
        setup, estimate = in_force(self.setup, self.memory), self.memory.estimate
        setup = replace(setup, target=order.target)
        admit(setup, self.user_laws)
        if estimate and (cause := shortfall(model_of(setup), estimate.state, setup)):
            raise ValueError(cause)
        self.memory.standing.target = order.target
        if self.memory.propulsion.agenda:
            self.memory.propulsion.agenda = None
            self.journal.report(self.t_s, "warning", "burns abandoned", "they were designed for the old target")
        self._start_afresh(f"order {order.number} sets a new target")

    def _set_law(self, order: Order) -> None:
        setup = in_force(self.setup, self.memory)
        admit(replace(setup, guidance=replace(setup.guidance, law=order.law)), self.user_laws)
        self.memory.standing.law = order.law
        if self.memory.mode is not Mode.ARRIVED:
            self._start_afresh(f"order {order.number} sets the law {order.law}")

    def _start_afresh(self, cause: str) -> None:
        self.memory.planning, self.memory.progress = Planning(), Progress(improved_s=self.t_s)
        self.journal.change_mode(self.t_s, Trigger.NEW_GOAL, cause)
        if not self.memory.grounded:
            self.journal.change_mode(self.t_s, Trigger.RETRY, cause)

    def _replan(self, order: Order) -> None:
        planning, law = self.memory.planning, in_force(self.setup, self.memory).guidance.law
        if law != PLANNER_LAW:
            raise ValueError(f'the law "{law}" has no plans; set the law "{PLANNER_LAW}" first')
        if self.memory.mode is Mode.ARRIVED:
            raise ValueError("the flight has arrived; set a target first")
        planning.ordered = True
        if order.plan:
            planning.uplink, planning.asked_s = order.plan, None  # a request under way has not seen it

    def _loaded_parameters(self) -> Parameters:
        standing = self.memory.standing
        if standing.loaded is None:
            raise ValueError("no table is loaded")
        return with_table(standing.parameters, standing.loaded)

    def _activate_table(self) -> None:
        standing, parameters = self.memory.standing, self._loaded_parameters()
        if not standing.validated:
            raise ValueError("the loaded table has not been validated")
        standing.parameters, standing.loaded, standing.validated = parameters, None, False


def _check_plan(plan: GroundPlan, t_s: float) -> None:
    """Whether it suits the orbit and the limits is for the planner to verify, before any of it is flown."""
    profile, orbit_frame = plan.profile, plan.profile.frame == "orbit"
    if not (profile.firing and profile.t_s and profile.t_s[-1] > t_s):
        raise ValueError("the plan is empty or has ended")
    with np.errstate(all="ignore"):
        schedule = Schedule(np.array(profile.t_s), np.array(profile.axis), np.array(profile.firing), orbit_frame)
        checked(schedule, profile.t_s[0], orbit_frame)
    if not all(np.isfinite(numbers).all() for numbers in plan.reference.values()):
        raise ValueError("the plan's reference has a number that is not finite")
