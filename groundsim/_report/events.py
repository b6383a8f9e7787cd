"""events.csv, as a table and as a timeline of modes."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import msgspec
import numpy as np

from groundsim._report.charts import Chart, Json, label, packed
from groundsim._report.colours import GREY, ORANGE, RED
from groundsim._report.page import Row, Table, Tone, foremost, number
from groundsim._report.reading import records

TONES: dict[str, Tone] = {"error": "bad", "warning": "warn"}
_COLOURS: dict[Tone, str] = {"plain": GREY, "warn": ORANGE, "bad": RED}
_FIRST_MODE = "standby"
_MOST_MODES = 12
_FINEST = 1 / 500  # of the flight: shorter gaps in a mode's bar are closed


class Logged(msgspec.Struct, frozen=True):
    day: float
    severity: str
    name: str = ""
    cause: str = ""

    @property
    def tone(self) -> Tone:
        return TONES.get(self.severity, "plain")


def read_events(folder: Path) -> list[Logged]:
    return records(Logged, folder / "events.csv")


def event_table(title: str, events: Sequence[Logged]) -> Table:
    rows = [Row((number(each.day, ".3f"), each.severity, each.name, each.cause), each.tone) for each in events]
    return Table(title, ">Day|!Severity|Event|Cause", rows, "events.csv")


def mode_spans(events: Sequence[Logged], end_day: float) -> dict[str, list[list[float]]]:
    """The first and last day of each stay in each mode."""
    changes = [(each.day, each.name.partition(" -> ")[2]) for each in events if " -> " in each.name]
    starts = [(0.0, _FIRST_MODE), *changes]
    spans: dict[str, list[list[float]]] = defaultdict(list)
    for (start, mode), (end, _) in zip(starts, [*changes, (end_day, "")]):
        if spans[mode] and start - spans[mode][-1][1] < _FINEST * end_day:
            spans[mode][-1][1] = end
        else:
            spans[mode].append([start, end])
    return spans


def draw_timeline(chart: Chart, events: Sequence[Logged], end_day: float, colour: str) -> None:
    """A row of bars for each mode, above a row of events."""
    spans = dict(list(mode_spans(events, end_day).items())[:_MOST_MODES])
    for row, stays in enumerate(spans.values()):
        days = np.column_stack((stays, np.full(len(stays), np.nan))).ravel()
        marker = {"symbol": "line-ns", "size": 9, "line": {"color": colour, "width": 2}}  # shows the briefest stay
        style = {"mode": "lines+markers", "line": {"color": colour, "width": 12}, "marker": marker}
        chart.traces.append(_in_row(row, days.tolist()) | style | {"hoverinfo": "x"})
    shown = [events[index] for index in reversed(foremost([each.tone for each in events]))]
    marker = {"symbol": "diamond", "size": 9, "color": [_COLOURS[each.tone] for each in shown]}
    notes = {"hovertext": [label(f"{each.name}: {each.cause}") for each in shown], "hoverinfo": "x+text"}
    chart.traces.append(
        _in_row(len(spans), [each.day for each in shown]) | {"mode": "markers", "marker": marker} | notes
    )
    names = [*map(label, spans), "events"]
    chart.y_axis = {"tickvals": list(range(len(names))), "ticktext": names, "range": [len(names) - 0.4, -0.6]}


def _in_row(row: int, days: list[float]) -> Json:
    return {"x": packed(days), "y": packed([row] * len(days)), "showlegend": False}
