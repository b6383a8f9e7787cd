"""Fly a mission from Python: the same two processes as `groundsim fly`, a stretch at a time.

with Flight("gto-geo", "guidance.law=qlaw") as flight:
    flight.run_until_day(2)
    flight.inject("thruster_out", hours=12)
    print(flight.run_to_end().flight_days)
"""

import math
import weakref
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from flightsw.messages import Event, OrderKind, Receipt, Status, Vector
from groundsim._errors import BadInput
from groundsim._link.launcher import launched_link
from groundsim._mission.mission import Mission
from groundsim._run.claim import claimed_folder
from groundsim._run.folder import RunFolder
from groundsim._run.summary import Summary
from groundsim._scenario.attachments import user_laws
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Scenario, day_to_s

__all__ = ["BadInput", "Flight", "NotReached", "Summary", "TrueState"]


class NotReached(AssertionError):
    """The flight ended, or the time allowed ran out, before what was waited for."""


@dataclass(frozen=True, kw_only=True)
class TrueState:
    """Elements are osculating, and vectors are in the run's inertial frame."""

    t_s: float
    position_km: Vector
    velocity_km_s: Vector
    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    true_anomaly_deg: float
    longitude_deg: float
    mass_kg: float


class Flight:
    """`scenario`, `overrides`, `out` and `overwrite` are those of `groundsim fly`. Bad ones raise BadInput.

    Use it in a `with` block, or call `close`. The run folder's scenario.toml then flies the same flight again, with
    all that was injected and sent.
    """

    def __init__(
        self, scenario: str | Path = "gto-geo", *overrides: str, out: str | Path | None = None, overwrite: bool = False
    ) -> None:
        loaded = load_scenario(str(scenario), overrides)
        with ExitStack() as stack:
            link = stack.enter_context(launched_link(user_laws(loaded), plans=loaded.guidance.law == "replan"))
            where = None if out is None else Path(out).absolute()
            path = stack.enter_context(claimed_folder(where, Path(scenario).stem, overwrite=overwrite))
            self._folder = _Folder(path.absolute(), loaded)
            link.taps.append(self._folder.recording.add)
            self._mission = Mission(loaded, link, self._folder)
            stack.callback(_stop, self._mission)
            self._close = weakref.finalize(self, stack.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the flight if it is under way, finish its folder and end the flight app. The results stay readable."""
        self._close()

    def run_until_day(self, day: float) -> None:
        """To the millisecond. Raises NotReached if the flight ends before then."""
        if not self.day - 1e-8 <= day < math.inf:
            raise BadInput(f"cannot run until day {day:g}: it is day {self.day:g}.")
        while self._mission.t_s < day_to_s(day):
            self._step(f"day {day:g}", day_to_s(day))

    def run_until_event(self, name: str, *, within_days: float = math.inf) -> Event:
        """To the end of the tick that brings the next event with this text in its name. Raises NotReached."""
        if not within_days > 0:
            raise BadInput(f"within_days must be above 0, not {within_days:g}.")
        events, latest_s = self._folder.events, day_to_s(min(self.day + within_days, 1e6))
        while self._mission.t_s < latest_s:
            seen = len(events)
            self._step(f'an event "{name}"', latest_s)
            if found := next((event for event in events[seen:] if name in event.name), None):
                return found
        latest = ", ".join(f'"{event.name}"' for event in events[-5:]) or "none"
        raise NotReached(f'no event "{name}" came within {within_days:g} days. The latest were: {latest}.')

    def run_to_end(self) -> Summary:
        while (summary := self.summary) is None:
            self._step("its end", math.inf)
        return summary

    def inject(
        self, kind: str, *, day: float | None = None, hours: float | None = None, value: float | None = None
    ) -> None:
        """One of a scenario's [[faults]], from now or from `day`."""
        starts = {} if day is None else {"day": day}
        self._under_way().inject({"kind": kind, "hours": hours, "value": value} | starts)

    def send(
        self,
        kind: OrderKind,
        *,
        at_day: float | None = None,
        target: Mapping[str, Any] | None = None,
        law: str | None = None,
        plan: str | Path | None = None,
        table: Mapping[str, float] | None = None,
    ) -> int:
        """One of a scenario's [[commands]], which goes up with the next tick that it can. Returns its number."""
        tables = {key: dict(value) for key, value in (("target", target), ("table", table)) if value is not None}
        return self._under_way().send({"kind": kind, "at_day": at_day, "law": law, "plan": plan} | tables)

    def receipt(self, number: int) -> Receipt | None:
        """The flight app's latest word on an order."""
        return self._mission.uplink.receipts.get(number)

    @property
    def day(self) -> float:
        return self._mission.days

    @property
    def status(self) -> Status:
        """The flight app's own view, at the start of the last tick."""
        if self._mission.status is None:
            raise NotReached("there is no telemetry before the first tick. Run the flight first.")
        return self._mission.status

    @property
    def truth(self) -> TrueState:
        vehicle = self._mission.vehicle
        now = vehicle.now
        return TrueState(t_s=now.t_s, position_km=now.position_km, velocity_km_s=now.velocity_km_s, **vehicle.state())

    @property
    def events(self) -> list[Event]:
        """All of events.csv so far."""
        return list(self._folder.events)

    @property
    def summary(self) -> Summary | None:
        """None while the flight is under way."""
        return self._mission.summary

    @property
    def folder(self) -> Path:
        return self._folder.path

    def _under_way(self) -> Mission:
        if self.summary:
            raise BadInput(f"the flight is over: {self.summary.reason}.")
        return self._mission

    def _step(self, awaited: str, latest_s: float) -> None:
        if ended := self.summary:
            raise NotReached(f"the flight {ended.outcome} on day {self.day:g}, before {awaited}: {ended.reason}.")
        try:
            self._mission.step(latest_s)
        finally:
            if self.summary:
                self.close()


class _Folder(RunFolder):
    def __init__(self, path: Path, scenario: Scenario) -> None:
        super().__init__(path, scenario)
        self.events: list[Event] = []

    def add_event(self, event: Event) -> None:
        super().add_event(event)
        self.events.append(event)


def _stop(mission: Mission) -> None:
    if mission.summary is None:
        mission.stop()
    mission.vehicle.wait_until_ready(lambda: None)  # an interpreter cannot shut down under a thread that compiles
