"""The report of a Monte Carlo campaign."""

import math
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray

from groundsim._report.charts import Chart, drawn
from groundsim._report.colours import BLUE, RED
from groundsim._report.limits import COLUMNS, limit_row, title_of
from groundsim._report.page import Page, Row, Section, Table, Tone, Verdict, counted, number, sentence
from groundsim._report.reading import columns, name_of, summary_as
from groundsim._report.thinning import Curve
from groundsim._run.columns import Array
from groundsim._run.margins import LIMITS, Margin

_TONES: dict[str, Tone] = {"passed": "good", "failed": "bad"}
_RESULTS = {
    "flight_days": "Flight time, days",
    "propellant_kg": "Propellant, kg",
    "delta_v_km_s": "Delta-v, km/s",
    "over_plan_percent": "Time over the ground plan's, %",
}
_DRAWN = {
    "perigee_altitude_km": "Perigee altitude, km",
    "apogee_altitude_km": "Apogee altitude, km",
    "i_deg": "Inclination, deg",
    "raan_deg": "Ascending node, deg",
    "argp_deg": "Argument of perigee, deg",
    "mass_kg": "Mass, kg",
    "thrust_bias": "Thrust bias",
    "isp_s": "Specific impulse, s",
    "faults": "Faults that struck",
}
_PERCENTILES = {"min": "Least", "p1": "1 %", "p5": "5 %", "p50": "Median", "p95": "95 %", "p99": "99 %", "max": "Most"}
_MOST_DOTS = 1500


class _Worst(msgspec.Struct):
    limit: float
    worst: float | None
    seed: int


class _Failure(msgspec.Struct):
    seed: int
    reason: str
    command: str


class _Summary(msgspec.Struct):
    outcome: str
    reason: str
    runs: int
    flown: int
    arrived: int
    passed: int
    name: str = ""
    first_seed: int = 0
    confidence: float = 0.95
    pass_rate_lower_bound: float | None = None
    percentiles: dict[str, dict[str, float]] = {}
    limits: dict[str, _Worst] = {}
    failures: list[_Failure] = []
    lost: list[str] = []


def campaign_page(folder: Path) -> Page:
    summary = summary_as(_Summary, folder)
    cases = columns(folder / "runs.csv", ["seed", "passed", *_RESULTS, *_DRAWN, *(f"worst_{name}" for name in LIMITS)])
    sections = [_margins(summary, cases), _failures(summary), _results(summary, cases), _causes(cases)]
    subtitle = f"Campaign {summary.name}, {counted(summary.runs, 'run')} from seed {summary.first_seed}"
    return Page(name_of(folder), subtitle, [_verdict(summary)], sections if summary.flown else [])


def _verdict(summary: _Summary) -> Verdict:
    bound = summary.pass_rate_lower_bound
    at_least = "—" if bound is None else f"≥ {math.floor(1e4 * bound) / 100:.2f} %"
    figures = {
        "Flown": f"{summary.flown:,} of {summary.runs:,}",
        "Arrived": f"{summary.arrived:,}",
        "Passed": f"{summary.passed:,}",
        f"Pass rate, at {100.0 * summary.confidence:g} % confidence": at_least,
        "Median time": number(summary.percentiles.get("flight_days", {}).get("p50"), ",.2f", "days"),
        "Median propellant": number(summary.percentiles.get("propellant_kg", {}).get("p50"), ",.2f", "kg"),
    }
    reason = " ".join(map(sentence, [summary.reason, *(f"lost {each}" for each in summary.lost)]))
    return Verdict(_TONES.get(summary.outcome, "warn"), summary.outcome.capitalize(), reason, figures)


def _margins(summary: _Summary, cases: dict[str, Array]) -> Section:
    rows, charts = [], []
    for name, found in summary.limits.items():
        if name in LIMITS:
            worst = math.nan if found.worst is None else found.worst
            rows.append(limit_row(Margin(name, worst, found.limit, math.nan), str(found.seed)))
            chart = Chart(title_of(name), f"Each run's worst, {LIMITS[name].unit}", "Runs", size="third")
            values = cases[f"worst_{name}"]
            if (values := values[np.isfinite(values)]).any():
                chart.histogram(values)
                low, high = min(float(values.min()), found.limit), max(float(values.max()), found.limit)
                chart.x_axis = {"range": [low - 0.05 * (high - low), high + 0.05 * (high - low)]} if high > low else {}
            chart.limit(found.limit, "limit", axis="x")
            charts.append(chart)
    table = Table("The worst of any run", COLUMNS.format("Seed"), rows)
    return Section("Margins", "", drawn(charts), [table], tables_first=True)


def _failures(summary: _Summary) -> Section:
    rows = [Row((str(failure.seed), failure.reason, failure.command)) for failure in summary.failures]
    note = f"{counted(summary.flown - summary.passed, 'run')} did not pass. runs.csv has them all."
    table = Table("", ">Seed|Reason|$To fly it again", rows, "summary.json")
    return Section("Failures", note, tables=[table]) if rows else Section("Failures", "There were none.")


def _results(summary: _Summary, cases: dict[str, Array]) -> Section:
    rows = [
        Row((_RESULTS.get(name, name), *(number(found.get(key), ",.3f") for key in _PERCENTILES)))
        for name, found in summary.percentiles.items()
    ]
    charts = [Chart(title.partition(",")[0], title, "Runs") for title in _RESULTS.values()]
    for name, chart in zip(_RESULTS, charts):
        chart.histogram(cases[name][cases["passed"] == 1.0])
    table = Table("", "|>".join(("Quantity", *_PERCENTILES.values())), rows)
    note = "Of the runs that passed." if summary.passed else "No run passed."
    return Section("Results", note, drawn(charts), [table] if rows else [], tables_first=True)


def _causes(cases: dict[str, Array]) -> Section:
    charts = []
    for name, title in ({"propellant_kg": _RESULTS["propellant_kg"]} | _DRAWN).items():
        if len(np.unique(cases[name].round(9))) > 1:
            charts.append(chart := Chart(title.partition(",")[0], title, "Flight time, days", size="third"))
            for passed, legend, colour, symbol in ((1.0, "passed", BLUE, "circle"), (0.0, "failed", RED, "x")):
                chosen = _sample(np.flatnonzero(cases["passed"] == passed), cases["flight_days"])
                notes = [f"seed {seed:.0f}" for seed in cases["seed"][chosen]]
                points = Curve(cases[name][chosen], cases["flight_days"][chosen])
                chart.dots(points, legend, colour, notes, symbol=symbol, opacity=0.7)
    note = "Against the propellant, and against each input that varies." if charts else "Nothing varies between runs."
    if len(cases["seed"]) > _MOST_DOTS:
        note += " A sample is drawn, which includes the shortest and the longest flights."
    return Section("What moves the flight time", note, charts)


def _sample(rows: NDArray[np.intp], days: Array) -> NDArray[np.intp]:
    if len(rows) <= _MOST_DOTS:
        return rows
    return np.union1d(rows[:_MOST_DOTS], rows[[days[rows].argmin(), days[rows].argmax()]])
