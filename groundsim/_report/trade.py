"""The report of a trade study."""

from pathlib import Path

import msgspec
import numpy as np

from groundsim._design.plot import LABELS
from groundsim._report.charts import Chart, drawn
from groundsim._report.colours import BLUE, INK, ORANGE, RED
from groundsim._report.page import Page, Row, Section, Table, Verdict, counted, number, sentence
from groundsim._report.reading import name_of, records, summary_as
from groundsim._report.thinning import Curve

_STYLES = {"electric": (BLUE, "circle"), "hybrid": (ORANGE, "square"), "chemical": (RED, "triangle-up")}
_MOST_DOTS = 1000  # of one kind


class _Summary(msgspec.Struct):
    evaluations: int
    population: int | None = None
    generations: int | None = None
    unrefined_days: list[float] = []
    lost: list[str] = []


class _Design(msgspec.Struct):
    propulsion: str
    flight_days: float
    propellant_kg: float
    power_fraction: float
    scenario: str
    burns: int = 0
    chemical_km_s: float = 0.0


def trade_page(folder: Path) -> Page:
    summary = summary_as(_Summary, folder)
    front, refined = (records(_Design, folder / name) for name in ("front.csv", "refined.csv"))
    charts = [_chart("Propellant against time", "flight_days", "propellant_kg", front, refined)]
    charts[0].size = "tall"
    if any(design.power_fraction < 1.0 for design in front):
        charts.append(_chart("Power against time", "flight_days", "power_fraction", front, refined))
        charts.append(_chart("Power against propellant", "propellant_kg", "power_fraction", front, refined))
    note = "No design that the search tried beats one of these in every objective." if front else "It is empty."
    tables = [_table("Refined by the planner", refined, "refined.csv"), _table("The front", front, "front.csv")]
    sections = [
        Section("Pareto front", note, drawn(charts)),
        Section("Designs", "Fly one with: groundsim fly SCENARIO", tables=[table for table in tables if table.rows]),
    ]
    subtitle = f"Trade study, population {number(summary.population)}, {number(summary.generations)} generations"
    return Page(name_of(folder), subtitle, [_verdict(summary, front, refined)], sections if front else sections[:1])


def _verdict(summary: _Summary, front: list[_Design], refined: list[_Design]) -> Verdict:
    problems = [f"the planner found no transfer in {days:g} days" for days in summary.unrefined_days]
    problems += [f"lost {each}" for each in summary.lost]
    figures = {"Designs tried": f"{summary.evaluations:,}", "Refined": f"{len(refined):,}"}
    if not front:
        return Verdict("bad", "No design arrives", " ".join(map(sentence, problems)), figures)
    for title, name in (("Fastest", "flight_days"), ("Least propellant", "propellant_kg")):
        best = min(front + refined, key=lambda design: getattr(design, name))
        figures[f"{title} ({best.propulsion})"] = f"{best.flight_days:,.2f} days, {best.propellant_kg:,.1f} kg"
    headline = f"{counted(len(front), 'design')} on the front"
    return Verdict("warn" if problems else "good", headline, " ".join(map(sentence, problems)), figures)


def _chart(title: str, x: str, y: str, front: list[_Design], refined: list[_Design]) -> Chart:
    chart = Chart(title, LABELS[x], LABELS[y])
    groups = {kind: [design for design in front if design.propulsion == kind] for kind in _STYLES}
    for kind, group in (groups | {"refined": refined}).items():
        designs, (colour, symbol) = group[:: 1 + len(group) // _MOST_DOTS], _STYLES.get(kind, (INK, "star"))
        points = Curve(*(np.array([getattr(design, name) for design in designs]) for name in (x, y)))
        notes = [design.scenario for design in designs]
        chart.dots(points, kind, colour, notes, symbol=symbol, size=11 if kind == "refined" else 7)
    return chart


def _table(title: str, designs: list[_Design], source: str) -> Table:
    def row(each: _Design) -> Row:
        costs = f"{each.flight_days:,.2f}", f"{each.propellant_kg:,.2f}", f"{100.0 * each.power_fraction:.1f}"
        return Row((each.propulsion, *costs, str(each.burns), f"{each.chemical_km_s:.3f}", each.scenario))

    columns = "Propulsion|>Days|>Propellant, kg|>Final power, %|>Burns|>Chemical, km/s|$Scenario"
    return Table(title, columns, list(map(row, designs)), source)
