"""A soak's tables, which grow a row at a time and can be cut back to where a checkpoint left them."""

import csv
import errno
import os
from pathlib import Path
from typing import Generic, TypeVar

import msgspec
from msgspec import Struct

from groundsim._errors import BadInput
from groundsim._run.files import csv_line


class TransferRow(Struct, frozen=True, kw_only=True):
    number: int
    kind: str
    start_day: float
    end_day: float
    outcome: str
    a_km: float | None = None  # of the target
    e: float | None = None
    i_deg: float | None = None
    longitude_deg: float | None = None
    propellant_kg: float
    delta_v_km_s: float
    refuelled_kg: float  # just before it
    replans: int
    planner_cpu_s: float
    faults: int


class SampleRow(Struct, frozen=True, kw_only=True):
    """The state now, and the ticks since the last sample. CPU times are medians over ticks of one kind and length."""

    day: float
    life: int = 1  # counts up with each restart and resumption
    transfer: int = 1
    first_round: int = 0  # 1 until each kind of transfer has been flown
    compiled: int = 0  # 1 if a kernel has been compiled since the last sample
    a_km: float | None = None
    e: float | None = None
    i_deg: float | None = None
    mass_kg: float | None = None
    simulator_pid: int | None = None
    simulator_mb: float | None = None
    simulator_files: int | None = None
    supervisor_pid: int | None = None
    supervisor_mb: float | None = None
    supervisor_files: int | None = None
    flight_pid: int | None = None
    flight_mb: float | None = None
    flight_files: int | None = None
    planner_pid: int | None = None
    planner_mb: float | None = None
    planner_files: int | None = None
    ticks: int = 0
    latency_ms: float | None = None
    worst_latency_ms: float | None = None
    coast_tick_h: float | None = None
    coast_cpu_ms: float | None = None
    simulator_cpu_ms: float | None = None  # of a coasting tick
    thrust_tick_h: float | None = None
    thrust_cpu_ms: float | None = None
    replans: int = 0
    planner_cpu_s: float | None = None
    yardstick_ms: float | None = None
    disk_mb: float | None = None


class ViolationRow(Struct, frozen=True, kw_only=True):
    day: float
    check: str
    detail: str


class EventRow(Struct, frozen=True, kw_only=True):
    day: float
    severity: str
    name: str
    cause: str


Row = TypeVar("Row", bound=Struct)


class Table(Generic[Row]):
    """A full disk does not end a soak: the first error is kept in `loss`."""

    def __init__(self, path: Path, kind: type[Row], kept_bytes: int = 0) -> None:
        self.path, self._kind = path, kind
        self.loss = ""
        self.size_bytes = 0
        self.cut(kept_bytes)

    def add(self, row: Row) -> None:
        self._append(csv_line(map(_cell, msgspec.structs.astuple(row))))

    def cut(self, kept_bytes: int) -> None:
        """Keep the whole lines among that many bytes."""
        try:
            with self.path.open("a+b") as file:
                file.seek(0)
                self.size_bytes = file.truncate(file.read(kept_bytes).rfind(b"\n") + 1)
        except OSError as error:
            self._lose(error)
        if not self.size_bytes:
            self._append(csv_line(self._kind.__struct_fields__))

    def rows(self) -> list[Row]:
        try:
            with self.path.open(newline="", encoding="utf-8") as file:
                rows = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]
            return msgspec.convert(rows, list[self._kind], strict=False)  # type: ignore[name-defined]
        except OSError as error:
            self._lose(error)
            return []
        except (msgspec.ValidationError, csv.Error, UnicodeError) as problem:
            raise BadInput(f"{self.path} is damaged: {problem}. Start again with --overwrite.") from None

    def _append(self, line: bytes) -> None:
        try:
            with self.path.open("ab", buffering=0) as file:
                if file.write(line) < len(line):
                    file.truncate(self.size_bytes)
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            self.size_bytes += len(line)
        except OSError as error:
            self._lose(error)

    def _lose(self, error: OSError) -> None:
        self.loss = self.loss or f"{self.path.name}: {error.strerror}"


def _cell(value: object) -> object:
    return round(value, 6) if isinstance(value, float) else value
