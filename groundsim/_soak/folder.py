"""A soak's folder, in which nothing grows without bound but a row for each transfer and each sample."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Event, Replan
from groundsim._run.files import write_whole
from groundsim._run.inputs import keep_input
from groundsim._run.recording import Recording
from groundsim._run.summary import Summary
from groundsim._scenario.loading import to_toml
from groundsim._scenario.schema import Scenario
from groundsim._scenario.soak import Soak
from groundsim._soak.tables import EventRow, SampleRow, Table, TransferRow, ViolationRow
from groundsim._truth.constants import DAY_S

_SEGMENT_BYTES = 8 << 20
_EVENTS_BYTES = 2 << 20
_VERDICT_FILES = ("summary.json", "junit.xml", "report.html")


class SoakFolder:
    """The mission's log. It passes the rows on, and holds events and re-plans until they are taken."""

    def __init__(self, path: Path, scenario: Scenario, soak: Soak, kept_bytes: Mapping[str, int]) -> None:
        """`kept_bytes` are the sizes of the tables at the checkpoint from which the soak goes on."""
        self.path = path
        self.news: list[str] = []  # that the user has not been told yet
        self._losses: dict[str, str] = {}  # by file, until it is written again
        self.row_taps: list[Callable[[NDArray[np.float64]], None]] = []
        self._events: list[Event] = []
        self._replans: list[Replan] = []
        for name in _VERDICT_FILES:
            with suppress(OSError):
                (path / name).unlink()
        self.write("scenario.toml", to_toml(scenario, self._copy).encode())
        self.recording = Recording(path / "recording", scenario.epoch, _SEGMENT_BYTES, round(soak.quota_mb * 1e6))
        self.transfers = Table(path / "transfers.csv", TransferRow, kept_bytes.get("transfers.csv", 0))
        self.samples = Table(path / "samples.csv", SampleRow, kept_bytes.get("samples.csv", 0))
        self.violations = Table(path / "violations.csv", ViolationRow, kept_bytes.get("violations.csv", 0))
        self.events = Table(path / "events.csv", EventRow, kept_bytes.get("events.csv", 0))
        self._tables = self.transfers, self.samples, self.violations, self.events

    def add_rows(self, rows: NDArray[np.float64]) -> None:
        for tap in self.row_taps:
            tap(rows)

    def add_event(self, event: Event) -> None:
        self._events.append(event)
        self.events.add(EventRow(day=event.t_s / DAY_S, severity=event.severity, name=event.name, cause=event.cause))

    def add_replan(self, replan: Replan) -> None:
        self._replans.append(replan)

    def keep(self, content: bytes, name: str) -> Path:
        return keep_input(self.path, content, name, self.write)

    def finish(self, summary: Summary, flown: Scenario) -> None:
        """The verdict is the soak's to give, not the mission's."""
        self.recording.finish()

    def take(self) -> tuple[list[Event], list[Replan]]:
        taken, self._events, self._replans = (self._events, self._replans), [], []
        return taken

    def mark(self) -> dict[str, int]:
        """The tables' sizes, for a checkpoint. Only now may the events roll over."""
        if self.events.size_bytes > _EVENTS_BYTES:
            with suppress(OSError):
                self.events.path.replace(self.path / "earlier-events.csv")
            self.events.cut(0)
        return {table.path.name: table.size_bytes for table in self._tables}

    def write(self, name: str, content: bytes) -> None:
        self._losses[name] = write_whole(self.path / name, content)

    @property
    def losses(self) -> list[str]:
        losses = *self._losses.values(), *self.recording.losses, *(table.loss for table in self._tables)
        return list(filter(None, losses))

    @property
    def size_mb(self) -> float:
        size_bytes = 0
        for path in (*self.path.glob("*.*"), *self.path.glob("recording/*")):
            with suppress(OSError):
                size_bytes += path.stat().st_size
        return size_bytes / 1e6

    def _copy(self, source: Path) -> Path:
        return self.keep(source.read_bytes(), source.name).relative_to(self.path.absolute())
