"""What the report draws from trajectory.csv, gathered in one pass and in bounded memory."""

import math
from collections.abc import Iterator

import numpy as np

from groundsim._report.flight.geometry import Series, elements, passages, thrust_angles
from groundsim._report.flight.onboard import Onboard
from groundsim._report.flight.spiral import Spiral
from groundsim._report.thinning import BINS, NO_CURVE, Curve, Curves
from groundsim._run import gauges
from groundsim._run.columns import FIRST_WHEEL, MASS, POSITION, THRUST, TIME, Array
from groundsim._run.margins import Margins
from groundsim._run.stored import StoredRun
from groundsim._truth.constants import DAY_S

CLOSE_UPS = ("First", "Middle", "Last")

_SAME_MOMENT_S = 1e-5
_CHUNK_ROWS = 10_000
_CLOSE_UP_BINS = 288
_PENUMBRA = 0.0105  # its width, as a share of the distance from Earth


class Track:
    """`curves` run against days from the epoch."""

    def __init__(self, run: StoredRun, onboard: Onboard) -> None:
        self.curves, self.spiral = Curves(run.summary.flight_days), Spiral()
        self._scenario, self._onboard, self._days = run.scenario, onboard, run.summary.flight_days
        self._has_body = len(run.columns) > FIRST_WHEEL
        self._hours = {name: Curves(24.0, _CLOSE_UP_BINS) for name in CLOSE_UPS}
        self._edges_s = np.append(np.arange(0.0, self._days, math.ceil(self._days / BINS) or 1), self._days) * DAY_S
        self._totals_s = {name: np.zeros(len(self._edges_s)) for name in ("firing", "shadow")}  # by each edge
        self.nearest_ring_km = math.inf
        margins = Margins(run.scenario)
        for rows in _overlapping(run.chunks(_CHUNK_ROWS)):
            margins.add_rows(rows)
            self._follow_path(rows, gauges.path_km(rows))
            self._extend(self._measures(rows))
            self._note_close_ups(thrust_angles(rows))
        self.margins = margins.margins(run.summary.attitude or None)

    def close_up(self, name: str) -> Curves:
        """The thrust angles through one day, against its hours."""
        return self._hours[name]

    def daily_percent(self, name: str) -> Curve:
        """The share of the time spent "firing" or in "shadow", from each whole day to the next."""
        percent = 100.0 * np.diff(self._totals_s[name]) / np.diff(self._edges_s)
        return Curve(self._edges_s / DAY_S, np.append(percent, percent[-1])) if len(percent) else NO_CURVE

    def _extend(self, series: Series) -> None:
        for name, t_s, values in series:
            self.curves.extend(name, t_s / DAY_S, values)

    def _follow_path(self, rows: Array, path: Array) -> None:
        """All that needs points between the rows."""
        t_s, ring_km = rows[:, TIME], gauges.ring_distance_km(path)
        depth_km = gauges.umbra_km(path, gauges.sun_at(self._scenario, t_s[:-1]))
        dark = (depth_km > -_PENUMBRA * np.linalg.norm(path, axis=2)) & (self._scenario.environment.shadow != "none")
        self.spiral.add(rows, path, dark)
        for name, share in (("firing", rows[:-1, THRUST] > 0.0), ("shadow", dark.mean(axis=1))):
            self._totals_s[name] += np.interp(self._edges_s, t_s, np.append(0.0, np.cumsum(np.diff(t_s) * share)))
        self.nearest_ring_km = min(self.nearest_ring_km, float(ring_km.min()))
        self._extend(passages(t_s[1:], path, ring_km))

    def _measures(self, rows: Array) -> Series:
        t_s = rows[:, TIME]
        yield "mass_kg", t_s, rows[:, MASS]
        yield "thrust_n", t_s, rows[:, THRUST]
        yield "slew_deg_h", t_s[:-1], gauges.slew_deg_h(rows, self._scenario.limits.slew_frame)
        yield from elements(rows)
        yield from thrust_angles(rows)
        yield from self._navigation_error(rows)
        if self._has_body:
            yield "panel_deg", t_s, gauges.tilt_deg(rows, gauges.sun_at(self._scenario, t_s))
            yield "body_rate_deg_h", t_s[:-1], gauges.body_rate_deg_h(rows)
            yield from ((f"wheel {number}", t_s, rpm) for number, rpm in enumerate(rows[:, FIRST_WHEEL:].T, start=1))

    def _note_close_ups(self, series: Series) -> None:
        for name, t_s, values in series:
            for part, close_up in enumerate(self._hours.values()):
                hours = 24.0 * (t_s / DAY_S - max(self._days - 1.0, 0.0) * part / 2)
                close_up.extend(name, hours, np.where((hours >= 0.0) & (hours <= 24.0), values, np.nan))

    def _navigation_error(self, rows: Array) -> Series:
        """Only at rows, since interpolating between them would add more error than a fix has."""
        estimates, t_s = self._onboard.estimates, rows[:, TIME]
        first, last = estimates[:, 0].searchsorted(t_s[[0, -1]] + (-_SAME_MOMENT_S, _SAME_MOMENT_S))
        at_s, position_km, sigma_km = estimates[first:last, 0], estimates[first:last, 1:4], estimates[first:last, 4]
        true = rows[np.minimum(t_s.searchsorted(at_s - _SAME_MOMENT_S), len(rows) - 1)]
        error_km = np.linalg.norm(position_km - true[:, POSITION], axis=1)
        error_km[np.abs(true[:, TIME] - at_s) > _SAME_MOMENT_S] = np.nan
        yield "navigation_km", at_s, error_km
        yield "navigation_sigmas", at_s, error_km / np.where(sigma_km > 0.0, sigma_km, np.nan)


def _overlapping(chunks: Iterator[Array]) -> Iterator[Array]:
    """Each of at least two rows, and starting with the last of the one before."""
    last = None
    for chunk in chunks:
        rows = chunk if last is None else np.concatenate((last, chunk))
        yield rows if len(rows) > 1 else np.concatenate((rows, rows))
        last = rows[-1:]
