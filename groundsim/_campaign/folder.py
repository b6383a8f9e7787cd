"""Write a campaign's files from its journal. summary.json is last, so a folder that has one is complete."""

import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal

import msgspec

from groundsim._campaign.journal import FORMAT, Journal
from groundsim._campaign.parcel import SCENARIO
from groundsim._campaign.row import Cost, columns_of
from groundsim._campaign.statistics import CONFIDENCE, Tally, lower_bound
from groundsim._run.files import csv_line, json_text, write_whole
from groundsim._run.junit import Check, write_junit
from groundsim._run.margins import limits_of
from groundsim._scenario.schema import Scenario

RESULT_FILES = ("summary.json", "runs.csv", "costs.csv", "junit.xml", "report.html")


class Failure(msgspec.Struct, frozen=True):
    seed: int
    reason: str
    command: str


class Verdict(msgspec.Struct, frozen=True, kw_only=True):
    """The content of summary.json."""

    format: int = FORMAT
    kind: str = "campaign"
    name: str
    outcome: Literal["passed", "failed", "interrupted"]
    reason: str
    runs: int
    flown: int
    first_seed: int
    arrived: int
    passed: int
    arrival_rate: float | None
    pass_rate: float | None
    confidence: float = CONFIDENCE
    arrival_rate_lower_bound: float
    pass_rate_lower_bound: float
    percentiles: dict[str, dict[str, float]]
    limits: dict[str, dict[str, float]]
    failures: list[Failure]
    plans_failed: int  # cases that arrived, but whose ground plan did not
    cpu_s_per_run: float | None
    lost: list[str]  # files that could not be written, each with its cause


def write_results(folder: Path, name: str, scenario: Scenario, runs: int, journal: Journal, cut_short: str) -> Verdict:
    """`cut_short` says why, if not every case was flown."""
    columns, tally = columns_of(scenario), Tally(limits_of(scenario))
    for result in journal.results():
        tally.add(result)
    rows = ([each.row.get(column) for column in columns] for each in journal.results())
    costs = ((each.seed, *each.cost) for each in journal.results())
    losses = [
        write_whole(folder / "runs.csv", _lines(columns, rows)),
        write_whole(folder / "costs.csv", _lines(("seed", *Cost._fields), costs)),
        write_junit(folder / "junit.xml", f"campaign.{name}", lambda: _checks(folder, journal, cut_short)),
    ]
    failed = tally.flown - tally.passed
    verdict = Verdict(
        name=name,
        outcome="interrupted" if cut_short else "failed" if failed else "passed",
        reason=cut_short or (f"{failed} of {runs} cases failed" if failed else "every case passed"),
        runs=runs,
        first_seed=scenario.seed,
        failures=[Failure(seed, reason, repeat_command(folder, seed)) for seed, reason in tally.failures],
        lost=list(filter(None, losses)),
        **_figures(tally),
    )
    loss = write_whole(folder / "summary.json", json_text(verdict))
    return msgspec.structs.replace(verdict, lost=[*verdict.lost, loss]) if loss else verdict


def repeat_command(folder: Path, seed: int) -> str:
    """It works from any folder, and however the user's own files have changed since."""
    return shlex.join(["groundsim", "fly", str(folder.absolute() / SCENARIO), "--seed", str(seed)])


def _figures(tally: Tally) -> dict[str, Any]:
    flown = tally.flown
    return {
        "flown": flown,
        "arrived": tally.arrived,
        "passed": tally.passed,
        "arrival_rate": tally.arrived / flown if flown else None,
        "pass_rate": tally.passed / flown if flown else None,
        "arrival_rate_lower_bound": lower_bound(tally.arrived, flown),
        "pass_rate_lower_bound": lower_bound(tally.passed, flown),
        "percentiles": tally.percentiles(),
        "limits": tally.worst,
        "plans_failed": tally.unplanned,
        "cpu_s_per_run": round(tally.cpu_s / flown, 2) if flown else None,
    }


def _checks(folder: Path, journal: Journal, cut_short: str) -> Iterator[Check]:
    for result in journal.results():
        repeat = "" if result.row["passed"] else repeat_command(folder, result.seed)
        yield Check(f"seed {result.seed}", result.row["reason"], repeat, result.cost.wall_s)
    if cut_short:
        yield Check("every case was flown", cut_short)


def _lines(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Iterator[bytes]:
    yield csv_line(columns)
    yield from map(csv_line, rows)
