"""Soak the default mission for 30 years in one flight process, and see that the soak finds faults that are planted."""

import json
import tempfile
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import median, mode
from typing import Any

from groundsim._scenario.soak import YEAR_DAYS
from groundsim._soak.processes import ROLES
from validation.runs import completed, rows_in, summary_in
from validation.suite import Table

YEARS = 30
_NOISE = 1.1  # what is allowed for the scatter of a median
_FEWEST = 8  # samples in one

_LAW = """
import itertools

calls, hoard = itertools.count(), []

def steer(state):
    {planted}
    return (0.0, 1.0 if state.a_km < state.target.a_km else -1.0, 0.0)
"""
_PLANTED = {
    "nothing": ("pass", []),
    "a leak of 2 kB a call": ("hoard.append(b'x' * 2000 + str(next(calls)).encode())", ["memory of flight"]),
    "a file left open": ("next(calls) % 1000 or hoard.append(open(__file__))", ["open files of flight"]),
    "a list that is searched": ("hoard.append(next(calls)); -1 in hoard", ["CPU of a thrusting tick"]),
}
_SPIRALS = (
    "orbit.perigee_altitude_km=35000",
    "orbit.apogee_altitude_km=35000",
    "orbit.i_deg=0",
    "target.i_deg=unset",
    "target.tolerance.e=0.1",
    "limits.slew_deg_h=unset",
    'soak.transfers=["raise","lower"]',
    "soak.thrust_days=[2,3]",
    "soak.coast_days=[3,6]",
    "soak.warm_up_years=0.08",
)


def soak(folder: Path, *arguments: str) -> dict[str, Any]:
    return summary_in(folder, completed("groundsim", "soak", f"--out={folder}", *arguments))


def planted(table: Table, scratch: Path) -> None:
    """Each fault is in a user's law, which the flight process runs."""
    for number, (name, (line, expected)) in enumerate(_PLANTED.items()):
        (law := scratch / f"planted_{number}.py").write_text(_LAW.format(planted=line))
        changes = (f"--set={each}" for each in (*_SPIRALS, f"guidance.law={law}:steer"))
        summary = soak(scratch / law.stem, "--years=0.4", "--faults=none", *changes)
        failed = [trend["name"] for trend in summary["trends"] if trend["result"] == "failed"]
        holds = failed == expected and summary["outcome"] == ("failed" if expected else "passed")
        table.row(f"Planted: {name}", ", ".join(failed) or summary["outcome"], ", ".join(expected) or "passed", holds)


def thirty_years(table: Table, folder: Path) -> None:
    """The figures are taken from samples.csv afresh, and judged more strictly than the soak judges them."""
    summary = json.loads((folder / "summary.json").read_text())
    samples = [{name: float(cell) for name, cell in row.items() if cell} for row in rows_in(folder / "samples.csv")]
    first = [each for each in samples if each["day"] <= YEAR_DAYS]
    whole = summary["outcome"] == "passed" and summary["years"] >= YEARS
    table.row("Verdict", f"{summary['outcome']} after {summary['years']:g} years", f"passed, {YEARS} years", whole)
    table.row("Flown", f"{summary['transfers']} transfers, {sum(summary['faults'].values())} faults")
    table.row("Violations", str(summary["violations"]), "0", summary["violations"] == 0)
    if not whole:
        table.row("Cause", summary["reason"])
        return
    for role in ROLES:
        lives = len({each.get(f"{role}_pid") for each in samples})
        steps = pairwise(samples[len(first) - 1 :])
        growth_mb = max(accumulate(b[f"{role}_mb"] - a[f"{role}_mb"] for a, b in steps if not b["compiled"]))
        measured = f"{growth_mb:+.2f} MB at most, in {lives} process"
        table.row(f"Memory of the {role} after year 1", measured, "under 5 MB, in 1", growth_mb < 5.0 and lives == 1)
    table.row(
        "Samples left out, as a kernel was compiled", f"{sum(each['compiled'] for each in samples[len(first) :]):.0f}"
    )
    for work in ("coast", "thrust"):
        (first_ms, first_yards), (last_ms, last_yards) = _tick_costs(samples, work)
        measured = f"{first_ms:.2f} then {last_ms:.2f} ms; x{last_yards / first_yards:.2f} by the yardstick"
        holds = min(last_ms / first_ms, last_yards / first_yards) <= _NOISE
        table.row(f"CPU of a {work} tick, first and last year", measured, "no slower, within 10 %", holds)
    table.row("Cost", f"{summary['cpu_s']:.0f} s of CPU, {summary['wall_s']:.0f} s in all")


def _tick_costs(samples: list[dict[str, float]], work: str) -> Iterator[tuple[float, float]]:
    """Of the commonest length of tick, at first and at last: in milliseconds, and in yardsticks.

    A year with too few such samples borrows from the years next to it.
    """
    timed = [each for each in samples if f"{work}_tick_h" in each and (each["transfer"] > 1 or work == "coast")]
    hours = mode(each[f"{work}_tick_h"] for each in timed)
    alike = [each for each in timed if each[f"{work}_tick_h"] == hours]
    early = max(sum(each["day"] <= YEAR_DAYS for each in alike), _FEWEST)
    late = max(sum(each["day"] > (YEARS - 1) * YEAR_DAYS for each in alike), _FEWEST)
    for year in (alike[:early], alike[-late:]):
        costs = [(each[f"{work}_cpu_ms"], each[f"{work}_cpu_ms"] / each["yardstick_ms"]) for each in year]
        yield median(ms for ms, _ in costs), median(yards for _, yards in costs)


def main() -> int:
    table = Table("Soak")
    with tempfile.TemporaryDirectory() as scratch:
        planted(table, Path(scratch))
        soak(Path(scratch, "long"), f"--years={YEARS}")
        thirty_years(table, Path(scratch, "long"))
    return table.status
