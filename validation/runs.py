"""Run a scenario through the command line, as a user does, and audit the result where the audit is at hand."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_AUDIT = Path(__file__).resolve().parents[2] / "shared" / "tools" / "audit.py"


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    audit: dict[str, Any] | None  # None without the audit tool
    events: list[dict[str, str]]
    seconds: float
    planning_s: float  # CPU time of all re-plans

    @property
    def days(self) -> float:
        return float(self.summary["flight_days"])

    @property
    def kg(self) -> float:
        return float(self.summary["propellant_kg"])

    @property
    def sound(self) -> bool:
        """It arrived, and the audit, if any, found nothing."""
        return self.summary["outcome"] == "arrived" and not (self.audit and self.audit["findings"])

    def __str__(self) -> str:
        findings = self.audit["findings"] if self.audit else ["not audited"]
        remarks = findings if self.summary["outcome"] == "arrived" else [self.summary["reason"]]
        return ", ".join([f"{self.days:.2f} d", f"{self.kg:.2f} kg", *remarks])


def run(command: str, scenario: str | Path, *overrides: str) -> Run:
    """`run("fly", "schaeff", "limits.slew_deg_h=50")`, in a folder that is then removed."""
    with kept_run(command, scenario, *overrides) as (result, _):
        return result


@contextmanager
def kept_run(command: str, scenario: str | Path, *overrides: str) -> Iterator[tuple[Run, Path]]:
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        folder, started_s = Path(name), time.perf_counter()
        arguments = [command, str(scenario), f"--out={folder}", *(f"--set={override}" for override in overrides)]
        ended = completed("groundsim", *arguments)
        seconds = time.perf_counter() - started_s
        summary, events = summary_in(folder, ended), rows_in(folder / "events.csv")
        planning_s = sum(float(row["cpu_s"]) for row in rows_in(folder / "replans.csv"))
        yield Run(summary, audit(folder), events, seconds, planning_s), folder


def completed(program: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """One of the project's commands, with what it printed."""
    return subprocess.run([sys.executable, "-m", program, *arguments], capture_output=True, text=True)


@contextmanager
def running(*command: str | Path, **options: Any) -> Iterator[subprocess.Popen[str]]:
    """A process that does not outlive the block. `options` are those of `Popen`."""
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def summary_in(folder: Path, ended: subprocess.CompletedProcess[str]) -> dict[str, Any]:
    """The summary.json that a command was to write there."""
    if not (folder / "summary.json").is_file():
        raise RuntimeError(f"{' '.join(map(str, ended.args[2:]))} wrote no run:\n{ended.stderr}")
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
    return summary


def rows_in(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def audit(folder: Path) -> dict[str, Any] | None:
    if not _AUDIT.is_file():
        return None
    figures: dict[str, Any] = json.loads(subprocess.run([sys.executable, _AUDIT, folder], capture_output=True).stdout)
    return figures
