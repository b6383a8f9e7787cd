"""The true spacecraft through a flight: from its outset, while its kernels compile, and under hardware faults."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Actuate, Command, Course, Event, Profile, Sense, Setup, Vector
from groundsim._errors import LinkFailure
from groundsim._faults.thrust import HARDWARE_KINDS, thrust_factor
from groundsim._faults.timeline import Timeline
from groundsim._mission.briefing import true_conditions
from groundsim._mission.burns import ChemicalEngine
from groundsim._mission.outset import Outset, with_body_at_rest
from groundsim._radiation.arrays import SolarArrays
from groundsim._run.summary import Pointing
from groundsim._scenario.schema import Scenario
from groundsim._truth.kepler import to_elements
from groundsim._truth.profiles import split
from groundsim._truth.world import Truth

if TYPE_CHECKING:
    from groundsim._attitude.spacecraft import Spacecraft

AttitudeLink = Callable[[Sense], Actuate | None]


class Vehicle:
    """`now` can be read at any time. `truth` needs compiled code."""

    def __init__(
        self,
        scenario: Scenario,
        setup: Setup,
        faults: Timeline,
        add_rows: Callable[[NDArray[np.float64]], None],
        link: AttitudeLink | None,
    ) -> None:
        """With a `link`, the attitude controller is at its other end."""
        self._scenario, self._setup, self._link = scenario, setup, link
        self.craft: Spacecraft | None = None  # with an [attitude] table, once it has flown
        self._faults, self._add_rows = faults, add_rows
        self._conditions = true_conditions(scenario)
        self._outset = Outset(scenario.orbit, self._conditions)
        self._chemical = ChemicalEngine(scenario)
        self.arrays = SolarArrays(setup.greenwich_deg) if scenario.environment.radiation else None
        self.now: Outset | Truth = self._outset
        self.axis: Vector | None = None  # as last commanded, in that profile's frame
        self._rehearsal = threading.Thread(target=self._rehearse, name="rehearsal", daemon=True)
        self._rehearsal.start()

    @cached_property
    def truth(self) -> Truth:
        return self._new_truth()

    @property
    def failed_wheels(self) -> list[int]:
        """As the attitude controller has found."""
        return self.craft.home.failed_wheels if self.craft else []

    @property
    def pointing(self) -> Pointing | None:
        if self._scenario.attitude is None:
            return None
        return Pointing(**self.craft.peaks._asdict()) if self.craft else Pointing()

    @property
    def power_fraction(self) -> float:
        return self.arrays.power_fraction if self.arrays else 1.0

    def with_body(self) -> "Spacecraft":
        """Built when it is first needed."""
        self.craft = self.craft or self._new_craft(self.truth, self._link)
        return self.craft

    def last_row(self) -> NDArray[np.float64]:
        if self.craft and self.now.t_s > 0.0:
            return self.craft.last_row()
        row, attitude = self.now.last_row(), self._scenario.attitude
        return with_body_at_rest(row, len(attitude.wheel_axes)) if attitude else row

    def state(self) -> dict[str, float]:
        """The osculating elements, the longitude and the mass."""
        now = self.now
        elements = to_elements(now.position_km, now.velocity_km_s)
        return elements._asdict() | {"longitude_deg": now.longitude_deg, "mass_kg": now.mass_kg}

    def wait_until_ready(self, check: Callable[[], None]) -> None:
        """`check` may raise, to end the wait."""
        while self._rehearsal.is_alive():
            check()
            self._rehearsal.join(0.05)
        self.now = self.truth

    def fly(self, command: Command, rest: Profile | None = None) -> list[Event]:
        """All of its profile, or only the `rest`. Returns the starts and ends of faults that it has met on the way."""
        profile, status = command.profile, command.status
        course = Course(
            profile=profile, outlook=command.outlook, position_km=status.position_km, velocity_km_s=status.velocity_km_s
        )
        events = self.follow(rest or profile, course, command.engine)
        if command.impulse_km_s and not self.truth.ended:  # the row after it is the next profile's first
            self._add_rows(self.truth.impulse(*self._chemical.fire(command.impulse_km_s))[:1])
        return events

    def follow(self, profile: Profile, course: Course, engine: int) -> list[Event]:
        """As `fly`, for a profile that ends with the course."""
        events: list[Event] = []
        if not 0 <= engine < len(self._scenario.thrusters):
            raise LinkFailure(f"the flight app commanded engine {engine}, which the vehicle does not have")
        self.axis, self.truth.engine = profile.axis[-1], engine
        while (change_s := self._faults.next_change_s(HARDWARE_KINDS)) < profile.t_s[-1]:
            before, profile = split(profile, change_s)
            self._follow(before, course)
            if self.truth.ended:
                return events
            events += self._faults.advance(change_s)
        self._follow(profile, course)
        return events

    def _follow(self, profile: Profile, course: Course) -> None:
        """The profile is the course's own, or the next part of it."""
        if len(profile.t_s) < 2:
            return
        self.truth.thrust_factor = thrust_factor(self._faults)
        rows = self._fly_body(profile, course) if self._scenario.attitude else self.truth.fly(profile)
        self._add_rows(rows)
        if self.arrays:
            self.arrays.expose(rows, self.truth.last_row())
            self.truth.power_fraction = self.arrays.power_fraction

    def _fly_body(self, profile: Profile, course: Course) -> NDArray[np.float64]:
        craft = self.with_body()
        craft.fail_wheels([round(number) for number in self._faults.values("wheel_failure")])
        return craft.fly(profile, course)

    def _new_craft(self, truth: Truth, link: AttitudeLink | None) -> "Spacecraft":
        from groundsim._attitude.assembly import assemble  # a flight with no body loads none of that package

        return assemble(self._scenario, self._setup, truth, link)

    def _new_truth(self) -> Truth:
        return Truth(self._conditions, self._outset.position_km, self._outset.velocity_km_s)

    def _rehearse(self) -> None:
        """Fly a spare truth for a second, so that its kernels compile while the flight app's do."""
        spare = self._new_truth()
        coast = Profile(frame="inertial", t_s=[0.0, 1.0], axis=[(1.0, 0.0, 0.0)] * 2, firing=[False])
        if self._scenario.attitude and self._link is None:
            course = Course(profile=coast, position_km=spare.position_km, velocity_km_s=spare.velocity_km_s)
            self._new_craft(spare, None).fly(coast, course)
        else:
            spare.fly(coast)
        spare.last_row()
