"""Rows of a QP that each tie a few neighbouring unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from flightsw._orbit.vectors import Array, Flags

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Band:
    """For each row, |now + entries . x[first : first + width]| <= most."""

    first: Indices
    entries: Array
    now: Array
    most: Array

    @cached_property
    def columns(self) -> Indices:
        return self.first[:, None] + np.arange(self.entries.shape[1])

    def after(self, step: Array) -> Array:
        values: Array = self.now + np.einsum("ij,ij->i", self.entries, step[self.columns])
        return values

    def only(self, rows: Flags) -> "Band":
        return Band(self.first[rows], self.entries[rows], self.now[rows], self.most[rows])
