"""The path in space, spaced by how far it has turned, so that it is as smooth at perigee as at apogee."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundsim._report.thinning import Array
from groundsim._run.gauges import path_km, sun_at, umbra_km
from groundsim._scenario.schema import Scenario
from groundsim._truth.constants import DAY_S

STATES = THRUST, COAST, SHADOW = range(3)

_STEP_RAD = math.radians(4.0)
_MOST_POINTS = 16_000
_PENUMBRA = 0.0105  # its width, as a share of the distance from Earth
_POSITION, _STATE, _REVOLUTION = slice(0, 3), 3, 4


class Impulse(NamedTuple):
    day: float
    position_km: Array
    size_km_s: float


class Spiral:
    """A long flight keeps one whole revolution in `stride`, and its last."""

    def __init__(self, scenario: Scenario) -> None:
        self.stride = 1
        self.impulses: list[Impulse] = []
        self._scenario = scenario
        self._points = np.empty((0, 6))  # position, state, revolution, and 1 where a stretch of them ends
        self._turned_rad = 0.0

    @property
    def revolutions(self) -> float:
        return self._turned_rad / math.tau

    def add(self, rows: Array) -> None:
        """At least two, of which the first is the last of the call before."""
        for row in np.flatnonzero(np.diff(rows[:, 0]) == 0.0):
            if size_km_s := math.dist(rows[row, 4:7], rows[row + 1, 4:7]):
                self.impulses.append(Impulse(rows[row, 0] / DAY_S, rows[row, 1:4].copy(), size_km_s))
        path = path_km(rows)
        states = np.append(self._states(rows, path)[:, :-1], COAST)
        states[-1] = states[-2]
        position = np.concatenate((path[:, :-1].reshape(-1, 3), rows[-1:, 1:4]))
        heading = _turns_rad(rows[:, 4:7]) * (np.diff(rows[:, 0]) > 0.0)
        swept = np.cumsum(np.append(self._turned_rad, np.repeat(heading / (path.shape[1] - 1), path.shape[1] - 1)))
        self._turned_rad = float(swept[-1])
        kept = (np.diff(swept // _STEP_RAD, prepend=-1.0) != 0.0) | (np.diff(states, prepend=-1) != 0)
        kept[:: path.shape[1] - 1][np.flatnonzero(np.diff(rows[:, 0]) == 0.0)] = kept[-1] = True
        points = np.column_stack((position, states, swept // math.tau, np.zeros(len(states))))[kept]
        self._points = np.concatenate((self._points, points))
        self._thin()

    def line_km(self, state: int | None = None) -> Array:
        """Positions along the stretches in one state, or in any, with a row of NaN after each."""
        points = self._points
        leaves = (points[:, -1] == 0.0) & ((points[:, _STATE] == state) | (state is None))
        leaves[-1:] = False
        reached = np.append(False, leaves[:-1])[: len(leaves)]
        kept = leaves | reached
        return np.insert(points[kept, _POSITION], 1 + np.flatnonzero(~leaves[kept]), np.nan, axis=0)

    def _states(self, rows: Array, path: Array) -> NDArray[np.int_]:
        """Thrust on the battery counts as thrust. Shadow includes the penumbra."""
        dark = np.zeros(path.shape[:2], bool)
        if self._scenario.environment.shadow != "none":
            dark = umbra_km(path, sun_at(self._scenario, rows[:-1, 0])) > -_PENUMBRA * np.linalg.norm(path, axis=2)
        return np.where(rows[:-1, 8:9] > 0.0, THRUST, np.where(dark, SHADOW, COAST))

    def _thin(self) -> None:
        while True:
            revolution = self._points[:, _REVOLUTION]
            kept = (revolution % self.stride == 0) | (revolution >= revolution[-1] - 1)
            closing = ~kept & np.append(False, kept[:-1] & (self._points[:-1, -1] == 0.0))
            self._points[closing, -1] = 1.0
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
