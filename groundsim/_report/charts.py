"""Charts as plotly.js takes them. Their common layout is in assets/charts.js."""

import base64
import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from groundsim._report.colours import BLUE, RED
from groundsim._report.thinning import BINS, Curve

Json = dict[str, Any]

DAYS = "Days from the epoch"
"""Charts with this x axis zoom together."""

ELEMENTS = {"a_km": ("Semi-major axis", "km"), "e": ("Eccentricity", "e"), "i_deg": ("Inclination", "deg")}
"""The titles and y axes of those that a reference has."""

_LONGEST_LABEL = 100
_MOST_BARS = 40


@dataclass
class Chart:
    title: str
    x_title: str
    y_title: str
    traces: list[Json] = field(default_factory=list)
    shapes: list[Json] = field(default_factory=list)
    x_axis: Json = field(default_factory=dict)
    y_axis: Json = field(default_factory=dict)
    layout: Json = field(default_factory=dict)
    size: str = "half"  # or third, wide or tall

    def line(self, curve: Curve, name: str, colour: str = BLUE, *, steps: bool = False, **style: object) -> None:
        width = 0.7 if len(curve.x) > BINS else 1.3
        pen = {"color": colour, "width": width, "shape": "hv" if steps else "linear"} | style
        self._add(curve, name, mode="lines" if len(curve.x) > 1 else "markers", line=pen)

    def dots(self, curve: Curve, name: str, colour: str = BLUE, notes: Sequence[str] = (), **style: object) -> None:
        """`notes` are shown under the pointer, one for each dot."""
        hover = {"hovertext": [label(note) for note in notes]} if notes else {}
        self._add(curve, name, mode="markers", marker={"color": colour, "size": 5} | style, **hover)

    def histogram(self, values: ArrayLike) -> None:
        finite = np.asarray(values, float)
        if not (finite := finite[np.isfinite(finite)]).size:
            return
        pad = 1e-5 * np.abs(finite).max() or 1e-5  # values that are all alike get a narrow bar
        bars = min(max(round(2.0 * finite.size**0.5), 5), _MOST_BARS)
        counts, edges = np.histogram(finite, bars, (finite.min() - pad, finite.max() + pad))
        centres, marker = edges[:-1] + np.diff(edges) / 2, {"color": BLUE, "line": {"color": BLUE, "width": 1}}
        filled, width = Curve(centres[counts > 0], counts[counts > 0]), float(edges[1] - edges[0])
        self._add(filled, "", type="bar", marker=marker, width=width)
        self.y_axis = {"dtick": 1} if counts.max() < 6 else {}

    def limit(self, value: float, name: str = "", colour: str = RED, *, axis: str = "y") -> None:
        """A line right across the chart. It is drawn once, however often it is asked for."""
        along = "x" if axis == "y" else "y"
        ends = {f"{axis}0": value, f"{axis}1": value, f"{along}ref": "paper", f"{along}0": 0, f"{along}1": 1}
        pen = {"color": colour, "width": 1.2, "dash": "5px,4px"}
        if (shape := {"type": "line", "line": pen, "name": name, "showlegend": bool(name)} | ends) not in self.shapes:
            self.shapes.append(shape)

    def figure(self) -> Json:
        layout = {
            "xaxis": {"title": {"text": label(self.x_title)}} | self.x_axis,
            "yaxis": {"title": {"text": label(self.y_title)}} | self.y_axis,
            "shapes": self.shapes,
        }
        return {"data": self.traces, "layout": layout | self.layout, "linked": self.x_title == DAYS}

    def _add(self, curve: Curve, name: str, **keys: object) -> None:
        if len(curve.x):
            points = {"x": packed(curve.x), "y": packed(curve.y)}
            self.traces.append(points | {"name": label(name), "showlegend": bool(name)} | keys)


def log_axis() -> Json:
    return {"type": "log", "minorloglabels": "complete", "nticks": 6}


def drawn(charts: Iterable[Chart]) -> list[Chart]:
    """Those that have something to show."""
    return [chart for chart in charts if chart.traces]


def packed(values: ArrayLike) -> Json:
    """In single precision, which is finer than any screen."""
    with np.errstate(over="ignore"):
        return {"dtype": "f4", "bdata": base64.b64encode(np.asarray(values, "<f4").tobytes()).decode()}


def label(text: str) -> str:
    """plotly reads tags and links in its labels, unless they are escaped."""
    return html.escape(shortened(text, _LONGEST_LABEL), quote=False)


def shortened(text: str, longest: int) -> str:
    """With what cannot be printed, such as the stray bytes of a file's name, replaced."""
    text = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return "".join(each if each.isprintable() else " " if each.isspace() else "\ufffd" for each in text)
