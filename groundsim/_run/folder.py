"""Write a run's files as it goes, in bounded memory."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Event, Replan
from groundsim._mission.briefing import flight_setup
from groundsim._run.files import GrowingFile, csv_line, json_text, write_whole
from groundsim._run.inputs import keep_input
from groundsim._run.recording import Recording
from groundsim._run.summary import Summary
from groundsim._scenario.loading import to_toml
from groundsim._scenario.schema import Scenario
from groundsim._truth.constants import DAY_S
from groundsim._truth.world import COLUMNS, body_columns

if TYPE_CHECKING:
    from groundsim._run.survey import Survey


class RunFolder:
    """summary.json is written last, so a folder that has one is complete, but for what it lists as lost."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self.path = path
        self.losses: list[str] = []
        self.on_arrival: Callable[[], dict[str, bytes]] = dict  # further files, by name
        self._copies: dict[Path, Path] = {}
        self._write_scenario(scenario)
        self.recording = Recording(path / "recording", scenario.epoch)
        self._trajectory = self._table("trajectory.csv", _trajectory_columns(scenario))
        self._replans = self._table("replans.csv", ("day", "horizon_days", "cpu_s", "iterations", "accepted"))
        self._events = self._table("events.csv", ("day", "severity", "name", "cause"))
        self._tables = [self._trajectory, self._replans, self._events]
        self._survey = self._new_survey(scenario) if scenario.stations or scenario.screening else None

    def add_rows(self, rows: NDArray[np.float64]) -> None:
        # The JSON encoder prints the shortest text that reads back as the same double, far faster than repr does.
        if self._survey:
            self._survey.add_rows(rows)
        if len(rows):
            self._trajectory.write(msgspec.json.encode(rows.tolist())[2:-2].replace(b"],[", b"\n") + b"\n")

    def add_event(self, event: Event) -> None:
        self._events.write(csv_line((_day(event.t_s), event.severity, event.name, event.cause)))
        self._events.flush()

    def add_replan(self, replan: Replan) -> None:
        horizon, cpu = f"{replan.horizon_days:.6f}", f"{replan.cpu_s:.6f}"
        self._replans.write(csv_line((_day(replan.t_s), horizon, cpu, replan.iterations, int(replan.accepted))))

    def keep(self, content: bytes, name: str) -> Path:
        return keep_input(self.path, content, name, self._write_whole)

    def finish(self, summary: Summary, flown: Scenario) -> None:
        if flown != self._scenario:
            self._write_scenario(flown)
        self.recording.finish()
        self.losses += self.recording.losses
        if self._survey:
            self._survey.finish()
        for table in self._tables:
            self._finish(table)
        for name, content in (self.on_arrival() if summary.outcome == "arrived" else {}).items():
            self._write_whole(name, content)
        self._write_whole("summary.json", json_text(msgspec.structs.replace(summary, lost=self.losses)))

    def _write_scenario(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._write_whole("scenario.toml", to_toml(scenario, self._copy).encode())

    def _copy(self, source: Path) -> Path:
        if source not in self._copies:
            try:
                self._copies[source] = self.keep(source.read_bytes(), source.name).relative_to(self.path.absolute())
            except OSError as error:
                self.losses.append(f"a copy of {source}: {error.strerror}")
                self._copies[source] = source
        return self._copies[source]

    def _new_survey(self, scenario: Scenario) -> "Survey":
        from groundsim._run.survey import Survey  # it needs numba, which a flight's start does not wait for

        contacts = self._table("contacts.csv", ("station", "start_day", "end_day"))
        approaches = self._table("approaches.csv", ("day", "object", "distance_km", "speed_km_s"))
        self._tables += [contacts, approaches]
        return Survey(
            flight_setup(scenario),
            lambda each: contacts.write(csv_line((each.station, _day(each.start_s), _day(each.end_s)))),
            lambda each: approaches.write(
                csv_line((_day(each.t_s), each.other.name, f"{each.distance_km:.3f}", f"{each.speed_km_s:.4f}"))
            ),
        )

    def _table(self, name: str, columns: Iterable[str]) -> GrowingFile:
        file = GrowingFile(self.path / name)
        file.write(csv_line(columns))
        return file

    def _write_whole(self, name: str, content: bytes) -> None:
        if loss := write_whole(self.path / name, content):
            self.losses.append(loss)

    def _finish(self, file: GrowingFile) -> None:
        file.finish()
        if file.loss:
            self.losses.append(file.loss)


def _trajectory_columns(scenario: Scenario) -> tuple[str, ...]:
    return body_columns(len(scenario.attitude.wheel_axes)) if scenario.attitude else COLUMNS


def _day(t_s: float) -> str:
    return f"{t_s / DAY_S:.6f}"
