"""All that the report knows of one flight, and the pen that draws it."""

from pathlib import Path
from typing import Any

from groundsim._report.charts import Chart
from groundsim._report.colours import BLUE, GREEN, ORANGE, PALETTE, PURPLE, RED, SKY
from groundsim._report.events import read_events
from groundsim._report.flight.onboard import Onboard
from groundsim._report.flight.track import Track
from groundsim._report.reading import columns, name_of
from groundsim._report.thinning import Curve
from groundsim._run.stored import StoredRun

_PALETTES = {"": PALETTE, "A": (BLUE, SKY, GREEN), "B": (ORANGE, RED, PURPLE)}


class Flown:
    """`letter` is empty for a flight that is shown alone. Of two, "A" is drawn in cool colours and "B" in warm ones."""

    def __init__(self, folder: Path, letter: str = "") -> None:
        run = StoredRun(folder)
        self.folder, self.name, self.letter = folder, name_of(folder), letter
        self.summary, self.scenario = run.summary, run.scenario
        self.events = read_events(folder)
        self.replans = columns(folder / "replans.csv", ("day", "cpu_s", "iterations", "accepted"))
        self.onboard = Onboard(run)
        self.track = Track(run, self.onboard)

    def colour(self, pen: int = 0) -> str:
        palette = _PALETTES[self.letter]
        return palette[pen % len(palette)]

    def named(self, text: str) -> str:
        return ": ".join(filter(None, (self.letter, text)))

    def line(self, chart: Chart, curve: Curve, name: str = "", pen: int = 0, **style: Any) -> None:
        chart.line(curve, self.named(name), self.colour(pen), **style)

    def dots(self, chart: Chart, curve: Curve, name: str = "", pen: int = 0, **style: Any) -> None:
        chart.dots(curve, self.named(name), self.colour(pen), **style)
