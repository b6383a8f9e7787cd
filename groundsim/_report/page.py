"""What a report holds, whatever the kind of run."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from groundsim._report.charts import Chart, shortened

Tone = Literal["good", "bad", "warn", "plain"]

MOST_ROWS = 300
_MOST_TABLE_BYTES = 120_000
_LONGEST_CELL = 1000


class Row(NamedTuple):
    cells: Sequence[str]
    tone: Tone = "plain"


@dataclass
class Table:
    """Headings are separated by "|". A leading ">" marks numbers, "!" the cell in the row's tone, and "$" code."""

    title: str
    columns: str
    rows: Sequence[Row]
    source: str = ""  # the file that has them all

    def shown(self) -> list[Row]:
        """As many rows as a page can bear."""
        rows, size = [], 0
        for row in foremost([row.tone for row in self.rows]):
            cells = [shortened(cell, _LONGEST_CELL) for cell in self.rows[row].cells]
            size += len(html.escape("".join(cells)).encode())
            if size > _MOST_TABLE_BYTES:
                break
            rows.append((row, Row(cells, self.rows[row].tone)))
        return [row for _, row in sorted(rows)]


@dataclass
class Section:
    title: str
    note: str = ""  # how to read it, or why it is empty
    charts: list[Chart] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    tables_first: bool = False


class Verdict(NamedTuple):
    tone: Tone
    headline: str
    reason: str
    figures: dict[str, str]
    subject: str = ""  # which run, if there are two


class Page(NamedTuple):
    title: str
    subtitle: str
    verdicts: list[Verdict]
    sections: list[Section]


def foremost(tones: Sequence[Tone], most: int = MOST_ROWS) -> list[int]:
    """Which rows to keep: the bad, then the warnings, and of each those nearest to either end."""
    ranks, last = {"bad": 0, "warn": 1}, len(tones) - 1
    return sorted(range(len(tones)), key=lambda row: (ranks.get(tones[row], 2), min(row, last - row)))[:most]


def number(value: float | None, form: str = ",.5g", unit: str = "") -> str:
    """A dash if there is none."""
    return "—" if value is None or math.isnan(value) else f"{value:z{form}} {unit}".rstrip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""
