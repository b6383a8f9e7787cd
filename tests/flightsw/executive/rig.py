"""A flight app wired straight to the truth, and small planners to put in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner, Solver
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.elements import mean_motion_rad_s, semi_major_axis_km
from flightsw._orbit.power import fly_schedule
from flightsw._orbit.propagator import Schedule
from flightsw._planner.contract import Answer, Plan, Request
from flightsw.messages import Command, Event, Replan, Tick
from groundsim._mission.briefing import flight_setup, true_conditions
from groundsim._mission.outset import Outset
from groundsim._mission.sensors import OrbitDetermination
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Scenario
from groundsim._truth.kepler import to_elements
from groundsim._truth.world import Truth

HOUR_S = 3600.0
QLAW = 'guidance.law="qlaw"'
GEO_ALTITUDE_KM = 35786.0


def initial_truth(scenario: Scenario) -> Truth:
    conditions = true_conditions(scenario)
    outset = Outset(scenario.orbit, conditions)
    return Truth(conditions, outset.position_km, outset.velocity_km_s)


def circular(below_km: float) -> list[str]:
    """Overrides for an equatorial start under GEO, at a solstice, with only the semi-major axis to mend."""
    return [
        "epoch=2027-06-21T00:00:00Z",
        f"orbit.perigee_altitude_km={GEO_ALTITUDE_KM - below_km}",
        f"orbit.apogee_altitude_km={GEO_ALTITUDE_KM - below_km}",
        "orbit.i_deg=0",
        "target.tolerance.e=0.05",
        'limits.slew_frame="orbit"',
    ]


def along_track(request: Request, seconds: float, arrives: bool = False, renew_s: float = math.inf) -> Plan:
    start_s, knots = request.state.t_s, 2 + int(seconds / 1800.0)
    times = np.linspace(start_s, start_s + seconds, knots)
    schedule = Schedule(times, np.tile([0.0, 1.0, 0.0], (knots, 1)), np.ones(knots - 1, bool), True)
    states = fly_schedule(request.model, request.state, schedule)[1][:, 1:8]
    return Plan(schedule, states, request.model.thrust_kn, arrives, start_s + renew_s, start_s + seconds, 1.0, {})


def spiral_s(request: Request, short_km: float = 0.0) -> float:
    """Time to raise a circular orbit to GEO."""
    orbit = request.state.orbit
    climb_km = 42164.0 - short_km - semi_major_axis_km(orbit)
    return 0.5 * mean_motion_rad_s(orbit) * climb_km * request.state.mass_kg / request.model.thrust_kn


def cycling(request: Request) -> Answer:
    """Three days at a time, to be renewed after two."""
    return Answer(along_track(request, 3.0 * DAY_S, renew_s=2.0 * DAY_S), 1)


def arriving(request: Request) -> Answer:
    return Answer(along_track(request, spiral_s(request), arrives=True), 1)


def refusing(_: Request) -> Answer:
    return Answer(None, 3, "no convergence")


def in_turn(*solvers: Solver) -> Solver:
    """One solver for each request; the last one for all the rest."""
    waiting = list(solvers)
    return lambda request: (waiting.pop(0) if len(waiting) > 1 else waiting[0])(request)


@dataclass
class Flight:
    """The default mission with some overrides, ticked hourly."""

    overrides: list[str]
    solver: Solver = refusing
    commands: list[Command] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)

    def __post_init__(self) -> None:
        scenario = load_scenario("gto-geo", self.overrides)
        self.setup, self.truth = flight_setup(scenario), initial_truth(scenario)
        self.app = FlightApp(self.setup, InlinePlanner(self._solve))
        self.tracking = OrbitDetermination(0, scenario.errors.od_position_m, scenario.errors.od_velocity_m_s)

    def tick(self) -> Tick:
        truth, t_s = self.truth, self.truth.t_s
        due = t_s % self.setup.accuracy.od_interval_s == 0.0 or self.last.fix_wanted
        fix = self.tracking.fix(t_s, truth.position_km, truth.velocity_km_s) if due else None
        until_s = (t_s // HOUR_S + 1.0) * HOUR_S
        return Tick(sequence=len(self.commands), t_s=t_s, until_s=until_s, fix=fix, battery_wh=truth.battery_wh)

    def fly(self, days: float, edit: Callable[[Tick], Tick] = lambda tick: tick) -> "Flight":
        while self.truth.t_s < days * DAY_S and not self.truth.ended and not (self.commands and self.last.outcome):
            self.commands.append(self.app.step(edit(self.tick())))
            if len(self.last.profile.t_s) > 1:
                self.truth.fly(self.last.profile)
        return self

    @property
    def last(self) -> Command:
        return self.commands[-1]

    @property
    def events(self) -> list[Event]:
        return [event for command in self.commands for event in command.events]

    @property
    def transitions(self) -> list[str]:
        return [event.name for event in self.events if " -> " in event.name]

    @property
    def replans(self) -> list[Replan]:
        return [replan for command in self.commands for replan in command.replans]

    @property
    def true_miss_km(self) -> float:
        return abs(to_elements(self.truth.position_km, self.truth.velocity_km_s).a_km - 42164.0)

    def _solve(self, request: Request) -> Answer:
        self.requests.append(request)
        return self.solver(request)
