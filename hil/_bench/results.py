"""What a bench has found: its verdict, its table and its files."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from groundsim._run.files import csv_line, write_whole
from hil._bench.budgets import FIGURES, Budgets, Figures
from hil._bench.deadlines import Control
from hil._bench.search import Trial

FORMAT = 1

_EMULATED = "These figures come from emulation, and say nothing of a real board's timing."
_UNITS = {"ms": "ms", "s": "s", "percent": "%", "cores": "cores", "mb": "MB", "c": "deg C"}


@dataclass
class Results:
    board: str
    emulated: bool
    budgets: Budgets
    figures: Figures = field(default_factory=dict)
    control: Control | None = None
    throttling: list[str] | None = None
    trials: list[Trial] = field(default_factory=list)
    cut_short: str = ""  # why

    @property
    def failure(self) -> str:
        """Empty if the board has passed."""
        broken = self.budgets.broken(self.figures)
        return self.cut_short or (f"outside the budgets for {', '.join(broken)}" if broken else "")

    def lines(self) -> Iterator[str]:
        broken, (most, least) = self.budgets.broken(self.figures), self.budgets
        for key, label in FIGURES.items():
            value, unit = self.figures.get(key), _UNITS.get(key.rpartition("_")[2], "")
            measured = "not measured" if value is None else f"{_number(value)} {unit}".rstrip()
            measured += " (emulated)" if self.emulated and value is not None else ""
            sides = ("at least", least), ("at most", most)
            budget = ", ".join(f"{side} {_number(limits[key])}" for side, limits in sides if key in limits)
            verdict = "MISS" if key in broken else "ok" if budget and value is not None else ""
            yield f"  {label:38} {measured:24} {budget:14} {verdict}".rstrip()
        if self.throttling:
            yield f"The board reported: {', '.join(self.throttling)}."
        if self.emulated:
            yield _EMULATED

    def save(self, folder: Path) -> list[str]:
        """Returns what could not be written."""
        summary = {
            "format": FORMAT,
            "kind": "bench",
            "outcome": "failed" if self.failure else "passed",
            "reason": self.failure or "inside every budget",
            "board": self.board,
            "emulated": self.emulated,
            "figures": {key: self.figures.get(key) for key in FIGURES},
            "budgets": self.budgets._asdict(),
            "broken": self.budgets.broken(self.figures),
            "throttling": self.throttling,
            "speed_trials": [trial._asdict() for trial in self.trials],
        }
        files = {"samples.csv": b"".join(_sample_lines(self.control))} if self.control else {}
        files["summary.json"] = json.dumps(summary, indent=2).encode() + b"\n"
        return [loss for name, content in files.items() if (loss := write_whole(folder / name, content))]


def _sample_lines(control: Control) -> Iterator[bytes]:
    yield csv_line(("t_s", "sent_ms", "answered_ms", "replanning", "idle_stalled_ms", "miss"))
    for step in control.steps:
        since_due_ms = ("" if at_s is None else f"{1e3 * (at_s - step.due_s):.3f}" for at_s in step[1:])
        t_s, stalled_ms = step.due_s - control.steps[0].due_s, 1e3 * control.stalled_s(step)
        yield csv_line(
            (f"{t_s:.3f}", *since_due_ms, int(control.is_replanning(step)), f"{stalled_ms:.3f}", control.cause(step))
        )


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
