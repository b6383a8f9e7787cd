"""A run's summary and tables, checked and typed."""

import math
from array import array
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import TypeVar

import msgspec
import numpy as np

from groundsim._errors import BadInput
from groundsim._run.columns import Array
from groundsim._run.stored import read_summary, read_table

_Record = TypeVar("_Record", bound=msgspec.Struct)


def summary_as(kind: type[_Record], folder: Path) -> _Record:
    try:
        return msgspec.convert(read_summary(folder), kind)
    except msgspec.ValidationError as error:
        raise BadInput(f"{folder / 'summary.json'} is damaged: {error}.") from None


def records(kind: type[_Record], path: Path) -> list[_Record]:
    """An empty cell takes its field's default. A file that the run did not write has no rows."""
    rows = [{name: cell for name, cell in row.items() if cell} for row in read_table(path)]
    try:
        return msgspec.convert(rows, list[kind], strict=False)  # type: ignore[valid-type]
    except msgspec.ValidationError as error:
        raise BadInput(f"{path} is damaged: {error}.") from None


def columns(path: Path, names: Collection[str]) -> dict[str, Array]:
    """Numeric ones, with NaN for an empty cell or an absent column."""
    found: dict[str, array[float]] = defaultdict(lambda: array("d"))
    for line, row in enumerate(read_table(path), start=2):
        for name in names:
            try:
                found[name].append(float(row.get(name) or math.nan))
            except ValueError:
                raise BadInput(f"{path} is damaged: {name} in row {line} is not a number.") from None
    return {name: np.array(found[name]) for name in names}


def name_of(folder: Path) -> str:
    return folder.resolve().name
