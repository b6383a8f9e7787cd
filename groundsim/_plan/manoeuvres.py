"""Gather the profiles of a flight into a manoeuvre plan."""

from datetime import datetime
from itertools import groupby

import msgspec

from flightsw._executive.engines import engine_for, rated_model, stages_to_come
from flightsw._executive.memory import Propulsion
from flightsw._executive.shaper import working_limits
from flightsw._orbit.elements import from_cartesian
from flightsw._orbit.model import State, model_of
from flightsw._planner.contract import Request
from flightsw._planner.memory import of_reference
from flightsw._planner.strategy import choose_strategy, rough_reference
from flightsw.messages import Command, Fix, Message, Profile, Setup, Tick, Vector
from groundsim._formats.plans import PlanFile
from groundsim._formats.times import utc_text
from groundsim._run.files import csv_line


class Manoeuvres:
    """Show it every message, then take its files."""

    def __init__(self, epoch: datetime) -> None:
        self._epoch = epoch
        self._setup: Setup | None = None
        self._first_fix: Fix | None = None
        self._profile: Profile | None = None
        self._impulses: list[tuple[float, Vector]] = []

    def add(self, message: Message, _: bytes) -> None:
        if isinstance(message, Setup):
            self._setup = message
        elif isinstance(message, Tick):
            self._first_fix = self._first_fix or message.fix
        elif isinstance(message, Command):
            part = message.profile
            whole = self._profile or Profile(frame=part.frame, t_s=part.t_s[:1], axis=part.axis[:1], firing=[])
            if part.t_s[0] == whole.t_s[-1]:
                whole.t_s.extend(part.t_s[1:])
                whole.axis.extend(part.axis[1:])
                whole.firing.extend(part.firing)
            self._profile = whole
            if message.impulse_km_s:
                self._impulses.append((part.t_s[-1], message.impulse_km_s))

    def files(self) -> dict[str, bytes]:
        if not (self._setup and self._first_fix and self._profile):
            return {}
        reference = {} if self._impulses else _reference(self._setup, self._first_fix)
        plan = PlanFile(epoch=self._epoch, profile=self._profile, reference=reference)
        files = {"plan.json": msgspec.json.encode(plan) + b"\n", "manoeuvres.csv": self._burns(self._profile)}
        return files | ({"impulses.csv": self._impulse_table()} if self._impulses else {})

    def _impulse_table(self) -> bytes:
        lines = [csv_line(("utc", "t_s", "dvx_km_s", "dvy_km_s", "dvz_km_s"))]
        for t_s, push_km_s in self._impulses:
            lines.append(csv_line((utc_text(self._epoch, t_s), f"{t_s:.3f}", *(f"{each:.7f}" for each in push_km_s))))
        return b"".join(lines)

    def _burns(self, profile: Profile) -> bytes:
        lines, knot = [csv_line(("start_utc", "end_utc", "start_s", "end_s", "duration_s"))], 0
        for firing, spans in groupby(profile.firing):
            first, knot = knot, knot + len(list(spans))
            if firing:
                times_s = profile.t_s[first], profile.t_s[knot]
                seconds = (f"{each:.3f}" for each in (*times_s, times_s[1] - times_s[0]))
                lines.append(csv_line((*(utc_text(self._epoch, each) for each in times_s), *seconds)))
        return b"".join(lines)


def first_request(setup: Setup, position_km: Vector, velocity_km_s: Vector, thrust_scale: float = 1.0) -> Request:
    """What the planner is asked at the epoch."""
    state = State(0.0, *from_cartesian(position_km, velocity_km_s), float(setup.vehicle.mass_kg), 0.0)
    propulsion = Propulsion(engine=engine_for(setup.vehicle, 0, state))
    model = rated_model(model_of(setup), setup.vehicle, propulsion)
    return Request(
        model=model._replace(thrust_kn=model.thrust_kn * thrust_scale),
        state=state,
        axis=None,
        target=setup.target,
        guidance=setup.guidance,
        limits=working_limits(setup),
        stages=stages_to_come(setup.vehicle, propulsion, thrust_scale),
        dose=0.0 if setup.environment.radiation else None,
    )


def _reference(setup: Setup, fix: Fix) -> dict[str, list[float]]:
    request = first_request(setup, fix.position_km, fix.velocity_km_s)
    return of_reference(choose_strategy(request, None).reference or rough_reference(request))
