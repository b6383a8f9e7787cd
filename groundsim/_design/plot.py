"""The front as a picture."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from groundsim._report.colours import BLUE, ORANGE, RED

_STYLES = {"electric": (BLUE, "o"), "hybrid": (ORANGE, "s"), "chemical": (RED, "^")}
LABELS = {"flight_days": "Flight time, days", "propellant_kg": "Propellant, kg", "power_fraction": "Final array power"}


class Row(NamedTuple):
    """Of front.csv and refined.csv."""

    propulsion: str
    flight_days: float
    propellant_kg: float
    power_fraction: float
    scenario: str
    burns: int
    chemical_km_s: float


def front_png(title: str, front: Sequence[Row], refined: Sequence[Row]) -> bytes:
    """Propellant against time; and the power against each, if any is lost."""
    from matplotlib.figure import Figure

    panels = [("flight_days", "propellant_kg")]
    if any(row.power_fraction < 1.0 for row in front):
        panels += [("flight_days", "power_fraction"), ("propellant_kg", "power_fraction")]
    figure = Figure(figsize=(2.5 + 4.0 * len(panels), 4.5), dpi=130, layout="constrained")
    figure.suptitle(title.replace("$", r"\$"))
    for axes, names in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels):
        for propulsion, (colour, marker) in _STYLES.items():
            if rows := [row for row in front if row.propulsion == propulsion]:
                axes.scatter(*_columns(rows, names), s=18, color=colour, marker=marker, label=propulsion)
        if refined:
            axes.scatter(*_columns(refined, names), s=70, color="black", marker="*", linewidths=0, label="refined")
        axes.set(xlabel=LABELS[names[0]], ylabel=LABELS[names[1]])
        axes.grid(alpha=0.3)
    figure.axes[0].legend(frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


def _columns(rows: Sequence[Row], names: tuple[str, str]) -> tuple[list[float], list[float]]:
    return [getattr(row, names[0]) for row in rows], [getattr(row, names[1]) for row in rows]
