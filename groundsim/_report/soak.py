"""The report of a soak."""

from pathlib import Path

import msgspec

from groundsim._report.charts import Chart, drawn, log_axis
from groundsim._report.colours import PALETTE
from groundsim._report.events import event_table, read_events
from groundsim._report.page import Page, Row, Section, Table, Tone, Verdict, number, sentence
from groundsim._report.reading import columns, name_of, records, summary_as
from groundsim._report.thinning import thinned
from groundsim._scenario.soak import YEAR_DAYS

_TONES: dict[str, Tone] = {"passed": "good", "arrived": "good", "failed": "bad"}
_PROCESSES = ("simulator", "supervisor", "flight", "planner")

_Charts = dict[tuple[str, str], dict[str, str]]  # by title and unit: columns of samples.csv, and their legends
_RESOURCES: _Charts = {
    ("Resident memory", "MB"): {f"{name}_mb": name for name in _PROCESSES},
    ("Open files", "count"): {f"{name}_files": name for name in _PROCESSES},
    ("Wall time of an exchange", "ms"): {"latency_ms": "median", "worst_latency_ms": "worst"},
    ("Median CPU time of a tick", "ms"): {
        "coast_cpu_ms": "flight, coasting",
        "thrust_cpu_ms": "flight, thrusting",
        "simulator_cpu_ms": "simulator",
        "yardstick_ms": "a fixed calculation",
    },
    ("Median CPU time of a re-plan", "s"): {"planner_cpu_s": ""},
    ("Size of the folder", "MB"): {"disk_mb": ""},
}
_ORBIT: _Charts = {
    ("Semi-major axis", "km"): {"a_km": ""},
    ("Eccentricity", "e"): {"e": ""},
    ("Inclination", "deg"): {"i_deg": ""},
    ("Mass", "kg"): {"mass_kg": ""},
}


class _Check(msgspec.Struct):
    name: str
    result: str
    detail: str = ""
    unit: str = ""
    first: float | None = None
    last: float | None = None
    allowed: float | None = None


class _Summary(msgspec.Struct):
    outcome: str
    reason: str
    years_asked: float
    years: float
    transfers: int
    propellant_kg: float
    restarts: int
    violations: int
    fault_mix: str = ""
    faults: dict[str, int] = {}
    checks: list[_Check] = []
    trends: list[_Check] = []
    lost: list[str] = []


class _Transfer(msgspec.Struct):
    number: int
    kind: str
    start_day: float
    end_day: float
    outcome: str
    propellant_kg: float
    delta_v_km_s: float
    replans: int
    faults: int


class _Violation(msgspec.Struct):
    day: float
    check: str
    detail: str = ""


def soak_page(folder: Path) -> Page:
    summary, transfers = summary_as(_Summary, folder), records(_Transfer, folder / "transfers.csv")
    faults = ", ".join(f"{count:,} {kind}" for kind, count in summary.faults.items()) or "none"
    events = event_table("The latest events", read_events(folder))
    sections = [
        _checks(summary, records(_Violation, folder / "violations.csv")),
        Section("Resources", "", _charts(folder, _RESOURCES, {"rangemode": "tozero"})),
        Section("Transfers", "", _charts(folder, _ORBIT, {}), [_transfers(transfers)]),
        Section("Faults and events", f"Faults that struck: {faults}.", tables=[events]),
    ]
    subtitle = f'Soak of {summary.years_asked:g} years, with the fault mix "{summary.fault_mix}"'
    return Page(name_of(folder), subtitle, [_verdict(summary)], sections)


def _verdict(summary: _Summary) -> Verdict:
    figures = {
        "Years flown": number(summary.years, ",.2f"),
        "Transfers": f"{summary.transfers:,}",
        "Propellant": number(summary.propellant_kg, ",.1f", "kg"),
        "Faults": f"{sum(summary.faults.values()):,}",
        "Restarts": f"{summary.restarts:,}",
        "Violations": f"{summary.violations:,}",
    }
    reason = " ".join(map(sentence, [summary.reason, *(f"lost {each}" for each in summary.lost)]))
    return Verdict(_TONES.get(summary.outcome, "warn"), summary.outcome.capitalize(), reason, figures)


def _checks(summary: _Summary, violations: list[_Violation]) -> Section:
    def trend(each: _Check) -> Row:
        left = None if each.allowed is None or each.last is None else each.allowed - each.last
        figures = (number(value, ",.4g", each.unit) for value in (each.first, each.last, each.allowed, left))
        return Row((each.name, *figures, each.result, each.detail), _TONES.get(each.result, "plain"))

    checks = [Row((each.name, each.result, each.detail), _TONES.get(each.result, "plain")) for each in summary.checks]
    broken = [Row((number(each.day, ",.3f"), each.check, each.detail), "bad") for each in violations]
    tables = [
        Table("Violations", ">Day|!Check|Detail", broken, "violations.csv"),
        Table("Invariants", "Check|!Result|Detail", checks),
        Table("Trends", "Quantity|>First|>Last|>Allowed|>Margin|!Result|Detail", list(map(trend, summary.trends))),
    ]
    return Section("Checks", tables=[table for table in tables if table.rows])


def _charts(folder: Path, wanted: _Charts, y_axis: dict[str, str]) -> list[Chart]:
    samples = columns(folder / "samples.csv", ["day", *(name for lines in wanted.values() for name in lines)])
    charts = [Chart(title, "Years from the epoch", unit, y_axis=y_axis) for title, unit in wanted]
    for chart, lines in zip(charts, wanted.values()):
        if "worst_latency_ms" in lines:  # a wait for a re-plan is hundreds of times the median
            chart.y_axis = log_axis()
        for colour, (name, legend) in zip(PALETTE, lines.items()):
            chart.line(thinned(samples["day"] / YEAR_DAYS, samples[name]), legend, colour)
    return drawn(charts)


def _transfers(transfers: list[_Transfer]) -> Table:
    def row(each: _Transfer) -> Row:
        days = f"{each.start_day:,.1f}", f"{each.end_day - each.start_day:,.2f}"
        costs = f"{each.propellant_kg:,.2f}", f"{1e3 * each.delta_v_km_s:,.1f}", str(each.replans), str(each.faults)
        return Row((str(each.number), each.kind, *days, *costs, each.outcome), _TONES.get(each.outcome, "plain"))

    headings = ">Number|Kind|>From day|>Days|>Propellant, kg|>Delta-v, m/s|>Re-plans|>Faults|!Outcome"
    return Table("Each transfer", headings, list(map(row, transfers)), "transfers.csv")
