"""The path in space, spaced by how far it has turned, so that it is as smooth at perigee as at apogee."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundsim._run.columns import Array
from groundsim._truth.constants import DAY_S

STATES = THRUST, COAST, SHADOW = range(3)

_STEP_RAD = math.radians(4.0)
_MOST_POINTS = 16_000
_POSITION, _STATE, _REVOLUTION, _ENDS = slice(0, 3), 3, 4, 5  # no line leaves a point that ends


class Impulse(NamedTuple):
    day: float
    position_km: Array
    size_km_s: float


class Spiral:
    """A long flight keeps one whole revolution in `stride`, and its last."""

    def __init__(self) -> None:
        self.stride = 1
        self.impulses: list[Impulse] = []
        self._points = np.empty((0, 6))
        self._turned_rad = 0.0

    @property
    def revolutions(self) -> float:
        return self._turned_rad / math.tau

    def add(self, rows: Array, path: Array, dark: NDArray[np.bool_]) -> None:
        """`rows` start with the last of the call before. `path` and `dark` are by gap between them, and by point."""
        is_burn, per_gap = np.diff(rows[:, 0]) == 0.0, path.shape[1] - 1
        for row in np.flatnonzero(is_burn):
            if size_km_s := math.dist(rows[row, 4:7], rows[row + 1, 4:7]):
                self.impulses.append(Impulse(rows[row, 0] / DAY_S, rows[row, 1:4].copy(), size_km_s))
        states = np.where(rows[:-1, 8:9] > 0.0, THRUST, np.where(dark[:, :-1], SHADOW, COAST)).ravel()
        states = np.append(states, states[-1])
        position = np.concatenate((path[:, :-1].reshape(-1, 3), rows[-1:, 1:4]))
        steps_rad = np.repeat(_turns_rad(rows[:, 4:7]) * ~is_burn / per_gap, per_gap)
        turned_rad = np.cumsum(np.append(self._turned_rad, steps_rad))
        kept = (np.diff(turned_rad // _STEP_RAD, prepend=-1.0) != 0.0) | (np.diff(states, prepend=-1) != 0)
        kept[per_gap * np.flatnonzero(is_burn)] = kept[-1] = True
        points = np.column_stack((position, states, turned_rad // math.tau, np.zeros(len(states))))
        self._points, self._turned_rad = np.concatenate((self._points, points[kept])), float(turned_rad[-1])
        self._thin()

    def line_km(self, state: int | None = None) -> Array:
        """Positions along the stretches in one state, or in any, with a row of NaN after each."""
        points = self._points
        leaves = (points[:, _ENDS] == 0.0) & ((points[:, _STATE] == state) | (state is None))
        leaves[-1:] = False
        reached = np.append(False, leaves[:-1])[: len(leaves)]
        kept = leaves | reached
        return np.insert(points[kept, _POSITION], 1 + np.flatnonzero(~leaves[kept]), np.nan, axis=0)

    def _thin(self) -> None:
        while True:
            revolution = self._points[:, _REVOLUTION]
            kept = (revolution % self.stride == 0) | (revolution >= revolution[-1] - 1)
            closing = ~kept & np.append(False, kept[:-1] & (self._points[:-1, _ENDS] == 0.0))
            self._points[closing, _ENDS] = 1.0
            self._points = self._points[kept | closing]
            if len(self._points) <= _MOST_POINTS:
                return
            if self.stride > revolution[-1]:  # an engine that chatters can fill a few revolutions with points
                self._points = self._points[::2]
            else:
                self.stride *= 2


def _turns_rad(vectors: Array) -> Array:
    before, after = vectors[:-1], vectors[1:]
    turns: Array = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), np.vecdot(before, after))
    return turns
