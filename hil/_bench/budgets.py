"""The figures that a bench measures, and the limits that a file sets on them."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from groundsim._errors import BadInput
from groundsim._formats.text import quoted, read_text
from groundsim._scenario.files import MAX_BYTES, bundled
from groundsim._scenario.keys import suggestion
from groundsim._scenario.toml_text import parse_tables

FORMAT = 1

FIGURES = {
    "listening_s": "Start-up, until it listens",
    "first_command_s": "Start-up, until its first command",
    "steps": "Control steps",
    "latency_p50_ms": "Latency, median",
    "latency_p99_ms": "Latency, 99 %",
    "latency_max_ms": "Latency, worst",
    "jitter_p50_ms": "Jitter, median",
    "jitter_p99_ms": "Jitter, 99 %",
    "jitter_max_ms": "Jitter, worst",
    "misses": "Deadlines missed",
    "missed_percent": "  as a share of the steps",
    "replan_misses": "  because of a re-plan",
    "machine_misses": "  because a machine stalled",
    "other_misses": "  for another cause",
    "idle_p50_ms": "Idle loop's lateness, median",
    "idle_p99_ms": "Idle loop's lateness, 99 %",
    "idle_max_ms": "Idle loop's lateness, worst",
    "idle_misses": "Deadlines that the idle loop missed",
    "replans": "Re-plans finished",
    "replanning_percent": "Steps with a re-plan under way",
    "replan_s": "Longest re-plan",
    "replan_cpu_s": "  in processor time",
    "cpu_cores": "Processor use, mean",
    "memory_mb": "Memory of all flight processes, peak",
    "temperature_c": "Temperature, peak",
    "throttling_causes": "Causes of throttling",
    "speed": "Highest speed held, times real time",
}
_WHERE_REPORTED = ("temperature_c", "throttling_causes")

Figures = dict[str, float | None]
"""By the keys of `FIGURES`. One that was not measured is absent or None."""


class Budgets(NamedTuple):
    most: dict[str, float]
    least: dict[str, float]

    def broken(self, figures: Figures) -> list[str]:
        """A figure that has a budget must have been measured, unless only some boards report it."""
        return [key for key in FIGURES if (key in self.most or key in self.least) and not self._holds(key, figures)]

    def _holds(self, key: str, figures: Figures) -> bool:
        if (value := figures.get(key)) is None:
            return key in _WHERE_REPORTED
        return self.least.get(key, -math.inf) <= value <= self.most.get(key, math.inf)


def load_budgets(path: Path | None = None) -> Budgets:
    """Those that come with the package, unless a file is named. Raises BadInput."""
    path = path or bundled()["gto-geo"].parent / "budgets" / "board.toml"
    try:
        tables = parse_tables(read_text(path, MAX_BYTES, "a file of budgets"))
        if (version := tables.pop("format", FORMAT)) != FORMAT:
            raise BadInput(f"has format = {version!r}, and this version of Upspiral reads only format = {FORMAT}.")
        for name in sorted(tables.keys() - Budgets._fields):
            raise BadInput(f"has {quoted(name)} at its top. Each budget belongs under [most] or [least].")
        budgets = Budgets(*(_limits(side, tables.get(side, {})) for side in Budgets._fields))
        if not any(budgets):
            raise BadInput("sets no budget. Put at least one under [most] or [least].")
    except BadInput as problem:
        raise BadInput(f"{path}: {problem}") from None
    return budgets


def _limits(side: str, table: Any) -> dict[str, float]:
    if not isinstance(table, dict):
        raise BadInput(f"{side} must be a table, [{side}].")
    for key, value in table.items():
        if key not in FIGURES:
            raise BadInput(f"[{side}] has no key {quoted(key)}. {suggestion(key, FIGURES)}")
        if type(value) not in (int, float) or not 0 <= value < 1e300:
            raise BadInput(f"{side}.{key} must be a finite number, 0 or more, not {quoted(str(value))}.")
    return dict(table)
