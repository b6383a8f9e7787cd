"""Read a run's folder back, in bounded memory. Whatever is missing, damaged or too new raises BadInput."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from groundsim._errors import BadInput
from groundsim._formats.text import open_file, read_text
from groundsim._run.files import PARTIAL
from groundsim._run.summary import FORMAT, Summary
from groundsim._scenario.defaults import with_defaults
from groundsim._scenario.files import read_tables
from groundsim._scenario.keys import to_scenario
from groundsim._scenario.schema import Scenario
from groundsim._truth.constants import DAY_S

_FIRST_COLUMNS = "t_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,mass_kg,thrust_n,ux,uy,uz"
_LATEST_S = 1e10
_MOST_SUMMARY_BYTES = 16 << 20


class StoredRun:
    """A finished flight, whether it arrived, stopped or failed."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        summary, self._trajectory = read_summary(folder), folder / "trajectory.csv"
        if "final" not in summary and not self._trajectory.exists():
            raise BadInput(f"{folder} holds no single flight. Give a folder that `fly` or `plan` wrote.")
        with _reading(folder / "summary.json"):
            self.summary = msgspec.convert(summary, Summary)
        self.scenario = read_scenario(folder)
        with _reading(self._trajectory), open_file(self._trajectory) as file:
            self.columns = tuple(file.readline(1 << 16).decode("utf-8-sig").strip().split(","))
            if not f"{','.join(self.columns)},".startswith(f"{_FIRST_COLUMNS},"):
                raise ValueError(f"its first line must begin with {_FIRST_COLUMNS}")

    def chunks(self, most_rows: int = 20_000) -> Iterator[NDArray[np.float64]]:
        """trajectory.csv as arrays of `columns`: at least one row, all finite, in order of time, and none left out."""
        line, latest_s = 2, -np.inf
        with _reading(self._trajectory), open_file(self._trajectory) as file:
            file.readline()
            while lines := list(islice(file, most_rows)):
                rows = _numbers(lines, len(self.columns), line)
                if (back := np.flatnonzero(np.diff(rows[:, 0], prepend=latest_s) < 0)).size:
                    raise ValueError(f"time runs backwards at line {line + back[0]}")
                if (abs(rows[:, 0]) > _LATEST_S).any():
                    raise ValueError(f"a time after line {line - 1} is centuries from the epoch")
                line += len(lines)
                if len(rows):
                    latest_s = rows[-1, 0]
                    yield rows
            if latest_s < self.summary.flight_days * DAY_S - 1.0:
                raise ValueError(f"it ends at line {line - 1}, before day {self.summary.flight_days:g} of the summary")


def read_summary(folder: Path) -> dict[str, Any]:
    """summary.json of any kind of run."""
    path = folder / "summary.json"
    with _reading(folder):
        if not folder.is_dir():
            raise BadInput("is a file. Give the run's folder." if folder.exists() else "does not exist.")
        if not path.exists() and any(folder.glob(f"*{PARTIAL}")):
            raise BadInput("has no summary.json: the run is still under way, or it was killed.")
        if not path.exists():
            raise BadInput("is not a run's folder: it has no summary.json.")
    with _reading(path):
        summary = msgspec.json.decode(read_text(path, _MOST_SUMMARY_BYTES, "a summary"), type=dict[str, Any])
        if (version := msgspec.convert(summary.get("format", FORMAT), int)) > FORMAT:
            raise BadInput(
                f"has format {version}, which is newer than this version reads ({FORMAT}). Upgrade Upspiral."
            )
    return summary


def read_scenario(folder: Path) -> Scenario:
    """The files that it names are not opened, and their paths stay relative to the folder."""
    path = folder / "scenario.toml"
    try:
        return with_defaults(to_scenario(read_tables(path)))
    except BadInput as problem:
        raise BadInput(f"{path}: {problem}") from None


def read_table(path: Path) -> Iterator[dict[str, str]]:
    """The rows of a CSV file such as events.csv, by column name. A file that the run did not write has none."""
    if not path.exists():
        return
    with _reading(path), io.TextIOWrapper(open_file(path), "utf-8-sig", "replace", newline="") as file:
        rows = csv.reader(file)
        names = next(rows, [])
        for row in filter(None, rows):
            if len(row) != len(names):
                raise ValueError(f"line {rows.line_num} has {len(row)} cells under {len(names)} headings")
            yield dict(zip(names, row))


def _numbers(lines: list[bytes], width: int, first_line: int) -> NDArray[np.float64]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about blank lines
            rows = np.loadtxt(lines, delimiter=",", comments=None, ndmin=2)
        if not len(rows) or (rows.shape[1] == width and np.isfinite(rows).all()):
            return rows.reshape(-1, width)
    except ValueError:
        pass
    if len(lines) == 1:
        raise ValueError(f"line {first_line} is not {width} finite numbers")
    half = len(lines) // 2
    return np.concatenate((_numbers(lines[:half], width, first_line), _numbers(lines[half:], width, first_line + half)))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except BadInput as problem:
        raise BadInput(f"{path} {problem}") from None
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError, csv.Error, msgspec.DecodeError) as error:
        raise BadInput(f"{path} is damaged: {error}.") from None
