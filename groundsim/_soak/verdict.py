"""A soak's verdict, as summary.json and junit.xml."""

from collections.abc import Iterator
from typing import Literal

import msgspec
from msgspec import Struct, field

from groundsim._run.files import json_text
from groundsim._run.junit import Check, write_junit
from groundsim._run.margins import LIMITS, limits_of
from groundsim._run.summary import FORMAT, Timing
from groundsim._scenario.schema import Scenario
from groundsim._soak.folder import SoakFolder
from groundsim._soak.inspector import CHECKS
from groundsim._soak.progress import Progress
from groundsim._soak.trends import Result, Trend

Outcome = Literal["passed", "failed", "stopped"]


class Finding(Struct, frozen=True):
    name: str
    result: Result
    detail: str


class SoakSummary(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    kind: str = "soak"
    outcome: Outcome
    reason: str
    years_asked: float
    years: float
    ticks: int
    transfers: int  # that have arrived
    propellant_kg: float
    refuelled_kg: float
    delta_v_km_s: float
    fault_mix: str
    faults: dict[str, int]
    restarts: int  # of the flight process, with one for each resumption
    resumes: list[float]  # the days from which it went on
    violations: int
    checks: list[Finding]
    trends: list[Trend]
    wall_s: float
    cpu_s: float
    timing: Timing | None = None  # of a paced soak, since it was last resumed
    lost: list[str] = field(default_factory=list)


def findings(scenario: Scenario, progress: Progress) -> Iterator[Finding]:
    """One for each limit that applies, and for each other check."""
    books = progress.books
    for name in (*(LIMITS[key].title for key in limits_of(scenario)), *CHECKS):
        if name in books.failures:
            count, first = books.failures[name]
            yield Finding(name, "failed", first + (f" (and {count - 1} more times)" if count > 1 else ""))
        elif name in books.worst:
            yield Finding(name, "passed", f"at worst, {books.worst[name][1]}")
        elif name in CHECKS and progress.ticks and (progress.arrivals or name != "arrival"):
            yield Finding(name, "passed", CHECKS[name])
        else:
            yield Finding(name, "skipped", "could not be judged: the soak did not come to it")


def outcome_of(ending: Finding, checks: list[Finding], trends: list[Trend]) -> tuple[Outcome, str]:
    """`ending` says whether the flight lasted: it is skipped if the soak was interrupted."""
    if ending.result == "failed":
        return "failed", ending.detail
    results: list[Finding | Trend] = [*checks, *trends]
    if failed := [each for each in results if each.result == "failed"]:
        others = f"; also {', '.join(each.name for each in failed[1:])}" if failed[1:] else ""
        return "stopped" if ending.result == "skipped" else "failed", f"{failed[0].name}: {failed[0].detail}{others}"
    if ending.result == "skipped":
        return "stopped", ending.detail
    if unjudged := sum(each.result == "skipped" for each in trends):
        return "passed", f"no violation; {unjudged} of {len(trends)} trends could not be judged"
    return "passed", "no violation, and no trend"


def write_verdict(folder: SoakFolder, summary: SoakSummary, ending: Finding) -> SoakSummary:
    """Returns the summary with what could not be written. An interrupted soak does not pass for a whole one."""
    whole = Check(ending.name, "" if ending.result == "passed" else ending.detail, ending.detail, summary.wall_s)
    results: list[Finding | Trend] = [*summary.checks, *summary.trends]
    loss = write_junit(folder.path / "junit.xml", "soak", lambda: [whole, *map(_check, results)])
    summary = msgspec.structs.replace(summary, lost=[*folder.losses, *filter(None, [loss])])
    folder.write("summary.json", json_text(summary))
    return msgspec.structs.replace(summary, lost=[*folder.losses, *filter(None, [loss])])


def _check(result: Finding | Trend) -> Check:
    failure, skipped = (result.detail if result.result == each else "" for each in ("failed", "skipped"))
    return Check(result.name, failure=failure, detail=result.detail, skipped=skipped)
