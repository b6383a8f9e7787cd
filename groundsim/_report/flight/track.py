"""What the report draws from trajectory.csv, gathered in one pass and in bounded memory."""

import math
from collections.abc import Iterator

import numpy as np

from groundsim._report.flight.onboard import Onboard
from groundsim._report.flight.spiral import Spiral
from groundsim._report.thinning import BINS, NO_CURVE, Array, Curve, Curves
from groundsim._run import gauges
from groundsim._run.margins import Margins
from groundsim._run.stored import StoredRun
from groundsim._scenario.schema import GEO_KM
from groundsim._truth.constants import DAY_S, EARTH_GM_KM3_S2

CLOSE_UPS = ("First", "Middle", "Last")

_SAME_MOMENT_S = 1e-5
_NEAR_KM = 0.01 * GEO_KM
_POSITION, _VELOCITY, _MASS, _THRUST, _AXIS, _WHEELS = slice(1, 4), slice(4, 7), 7, 8, slice(9, 12), 16


class Track:
    """`curves` run against days from the epoch."""

    def __init__(self, run: StoredRun, onboard: Onboard) -> None:
        self.curves, self.spiral = Curves(run.summary.flight_days), Spiral(run.scenario)
        self._scenario, self._onboard, self._days = run.scenario, onboard, run.summary.flight_days
        self._has_body = len(run.columns) > _WHEELS
        self._hours = {name: Curves(24.0) for name in CLOSE_UPS}
        self._edges_s = np.append(np.arange(0.0, self._days, math.ceil(self._days / BINS) or 1), self._days) * DAY_S
        self._fired_s = np.zeros(len(self._edges_s))  # by each edge
        margins = Margins(run.scenario)
        for rows in _overlapping(run.chunks()):
            margins.add_rows(rows)
            self.spiral.add(rows)
            fired_s = np.cumsum(np.diff(rows[:, 0]) * (rows[:-1, _THRUST] > 0.0))
            self._fired_s += np.interp(self._edges_s, rows[:, 0], np.append(0.0, fired_s))
            for name, t_s, values in self._measures(rows):
                self.curves.extend(name, t_s / DAY_S, values)
        self.margins = margins.margins(run.summary.attitude or None)

    def close_up(self, name: str) -> Curves:
        """The thrust angles through one day, against its hours."""
        return self._hours[name]

    def duty_percent(self) -> Curve:
        """The share of the time that the engine fired, from each whole day to the next."""
        percent = 100.0 * np.diff(self._fired_s) / np.diff(self._edges_s)
        return Curve(self._edges_s / DAY_S, np.append(percent, percent[-1])) if len(percent) else NO_CURVE

    def _measures(self, rows: Array) -> Iterator[tuple[str, Array, Array]]:
        t_s = rows[:, 0]
        yield "mass_kg", t_s, rows[:, _MASS]
        yield "thrust_n", t_s, rows[:, _THRUST]
        yield "slew_deg_h", t_s[:-1], gauges.slew_deg_h(rows, self._scenario.limits.slew_frame)
        yield from _elements(rows)
        yield from self._thrust_angles(rows)
        yield from _ring_passages(rows)
        yield from self._navigation_error(rows)
        if self._has_body:
            yield "panel_deg", t_s, gauges.tilt_deg(rows, gauges.sun_at(self._scenario, t_s))
            yield "body_rate_deg_h", t_s[:-1], gauges.body_rate_deg_h(rows)
            yield from ((f"wheel {number}", t_s, rpm) for number, rpm in enumerate(rows[:, _WHEELS:].T, start=1))

    def _thrust_angles(self, rows: Array) -> Iterator[tuple[str, Array, Array]]:
        """While firing: in the orbit's plane from the transverse direction outwards, and out of it."""
        rows = rows[rows[:, _THRUST] > 0.0]
        radial, normal = _unit(rows[:, _POSITION]), _unit(np.cross(rows[:, _POSITION], rows[:, _VELOCITY]))
        up, ahead, out = (np.vecdot(rows[:, _AXIS], base) for base in (radial, np.cross(normal, radial), normal))
        angles = {"in_plane_deg": np.arctan2(up, ahead), "out_of_plane_deg": np.arctan2(out, np.hypot(up, ahead))}
        for name, angle_rad in angles.items():
            yield name, rows[:, 0], np.degrees(angle_rad)
            for part, close_up in enumerate(self._hours.values()):
                hours = 24.0 * (rows[:, 0] / DAY_S - max(self._days - 1.0, 0.0) * part / 2)
                close_up.extend(name, hours, np.where((hours >= 0.0) & (hours <= 24.0), np.degrees(angle_rad), np.nan))

    def _navigation_error(self, rows: Array) -> Iterator[tuple[str, Array, Array]]:
        """Only at rows, since interpolating between them would add more error than a fix has."""
        estimates, t_s = self._onboard.estimates, rows[:, 0]
        first, last = estimates[:, 0].searchsorted(t_s[[0, -1]] + (-_SAME_MOMENT_S, _SAME_MOMENT_S))
        at_s, position_km, sigma_km = estimates[first:last, 0], estimates[first:last, 1:4], estimates[first:last, 4]
        true = rows[np.minimum(t_s.searchsorted(at_s - _SAME_MOMENT_S), len(rows) - 1)]
        error_km = np.linalg.norm(position_km - true[:, _POSITION], axis=1)
        error_km[np.abs(true[:, 0] - at_s) > _SAME_MOMENT_S] = np.nan
        yield "navigation_km", at_s, error_km
        yield "navigation_sigmas", at_s, error_km / np.where(sigma_km > 0.0, sigma_km, np.nan)


def _overlapping(chunks: Iterator[Array]) -> Iterator[Array]:
    """Each of at least two rows, and starting with the last of the one before."""
    last = None
    for chunk in chunks:
        rows = chunk if last is None else np.concatenate((last, chunk))
        yield rows if len(rows) > 1 else np.concatenate((rows, rows))
        last = rows[-1:]


def _elements(rows: Array) -> Iterator[tuple[str, Array, Array]]:
    t_s, position, velocity = rows[:, 0], rows[:, _POSITION], rows[:, _VELOCITY]
    momentum = np.cross(position, velocity)
    inverse_a = 2.0 / np.linalg.norm(position, axis=1) - np.vecdot(velocity, velocity) / EARTH_GM_KM3_S2
    yield "a_km", t_s, 1.0 / np.where(inverse_a > 0.0, inverse_a, np.nan)
    yield "e", t_s, np.linalg.norm(np.cross(velocity, momentum) / EARTH_GM_KM3_S2 - _unit(position), axis=1)
    yield "i_deg", t_s, np.degrees(np.arctan2(np.hypot(momentum[:, 0], momentum[:, 1]), momentum[:, 2]))


def _ring_passages(rows: Array) -> Iterator[tuple[str, Array, Array]]:
    """The radius at each crossing of the equator, and the least distance from the ring in each pass."""
    path, t_s = gauges.path_km(rows), rows[1:, 0]
    north, radius = path[..., 2], np.linalg.norm(path, axis=2)
    for name, sign in (("ascending_km", 1.0), ("descending_km", -1.0)):
        gap, point = np.nonzero((sign * north[:, :-1] < 0.0) & (sign * north[:, 1:] >= 0.0))
        part = north[gap, point] / (north[gap, point] - north[gap, point + 1])
        yield name, t_s[gap], (1.0 - part) * radius[gap, point] + part * radius[gap, point + 1]
    distance = gauges.ring_distance_km(path)
    nearest = (np.diff(distance, prepend=np.inf) <= 0.0) & (np.diff(distance, append=np.inf) > 0.0)
    nearest[[0, -1]] &= distance[[0, -1]] < _NEAR_KM  # a stretch's ends are seldom a pass's nearest
    yield "ring_km", t_s[nearest], distance[nearest]


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return unit
