"""Everything that the executive carries from one tick to the next, as plain data.

It is also a stored format: see `snapshot` before changing a field.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

from flightsw._chemical.agenda import Agenda
from flightsw._executive.clock import Clock
from flightsw._executive.modes import Mode
from flightsw._executive.orders.ledger import Ledger
from flightsw._executive.orders.parameters import Parameters
from flightsw._navigation.filter import Estimate
from flightsw._navigation.screening import Doubt
from flightsw._orbit.vectors import Vec3
from flightsw._planner.contract import Plan
from flightsw.messages import GroundPlan, Restart, Target


@dataclass(frozen=True)
class Actuators:
    """Where the last profile left them."""

    axis: Vec3 | None = None  # in the profile's frame; None before the first profile
    firing: bool = False
    switched_s: float = -math.inf  # when the engine last started or stopped


@dataclass
class Planning:
    plan: Plan | None = None  # the last one accepted; it is in force only in the planned mode
    asked_s: float | None = None  # when the plan that the planner is making will start
    posted_s: float | None = None  # when a paced flight asked for it, until it is done
    ordered: bool = False  # an operator wants a new plan
    uplink: GroundPlan | None = None  # for the next request, until that is answered
    complaint: str = ""  # why the plan is no longer good
    failure: str = ""  # why the last request gave no plan
    failures: int = 0  # in a row
    failed_s: float = -math.inf
    warning: str = ""  # the last one reported
    hopeless: bool = False
    missed_arrival: bool = False  # a plan has ended without arrival


@dataclass
class Progress:
    """Each targeted element's closest approach, in tolerances, and when one last improved."""

    closest: dict[str, float] = field(default_factory=dict)
    improved_s: float = 0.0


@dataclass
class Standing:
    """What orders have left in force."""

    ledger: Ledger = field(default_factory=Ledger)
    inhibited: str = ""  # by which order
    target: Target | None = None  # in place of the set-up's
    law: str | None = None
    parameters: Parameters = field(default_factory=Parameters)
    loaded: dict[str, float] | None = None  # a table that is not yet active
    validated: bool = False


@dataclass(frozen=True)
class UnseenBurn:
    """A chemical burn that no fix has followed yet."""

    t_s: float
    sigma_km_s: float


@dataclass
class Propulsion:
    engine: int = 0  # of the electric ones
    dose: float = 0.0  # that the arrays have taken, in MeV/g
    agenda: Agenda | None = None  # while there are chemical burns to come
    unseen: UnseenBurn | None = None
    refuelled_kg: float = 0.0  # in all, as the last tick had it


@dataclass(frozen=True)
class Outset:
    """The spacecraft as a paced flight's last command found it, in case that command is not flown."""

    t_s: float
    estimate: Estimate | None
    doubt: Doubt | None
    actuators: Actuators
    propulsion: Propulsion


@dataclass
class Memory:
    mode: Mode = Mode.STANDBY
    entered_s: float = -math.inf  # when the mode began
    longest_tick_s: float = 0.0
    outcome: Literal["arrived", "failed"] | None = None
    reason: str = ""
    estimate: Estimate | None = None
    doubt: Doubt | None = None
    reviewed_s: float = -math.inf  # when the plan and the propellant were last checked against a fix
    highest_perigee_km: float = -math.inf  # altitude
    clock: Clock = field(default_factory=Clock)
    actuators: Actuators = field(default_factory=Actuators)
    propulsion: Propulsion = field(default_factory=Propulsion)
    planning: Planning = field(default_factory=Planning)
    progress: Progress = field(default_factory=Progress)
    standing: Standing = field(default_factory=Standing)
    trips: dict[str, int] = field(default_factory=dict)  # ticks in a row with a cause, by alarm
    alarms: dict[str, str] = field(default_factory=dict)  # the cause of each that is raised
    failed_wheels: list[int] = field(default_factory=list)  # numbered from 1
    grounded: str = ""  # why thrust is off until a resume order
    restarts: list[Restart] = field(default_factory=list)  # not yet reported
    outset: Outset | None = None
    lead_s: float | None = None  # that a paced flight's re-plans have needed
