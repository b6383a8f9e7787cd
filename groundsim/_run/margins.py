"""How near the true flight came to each of its limits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from groundsim._run.columns import FIRST_WHEEL, MASS, THRUST, TIME, Array
from groundsim._run.gauges import body_rate_deg_h, path_km, ring_distance_km, slew_deg_h, sun_at, tilt_deg, umbra_km
from groundsim._run.summary import Pointing
from groundsim._scenario.schema import Scenario, given
from groundsim._truth.constants import DAY_S, EARTH_RADIUS_KM

_BATCH_ROWS = 2000
_START_SAG_KM = 25.0  # J2 alone moves an osculating perigee by up to 20 km


class Limit(NamedTuple):
    title: str
    unit: str
    is_ceiling: bool
    allowance: float = 0.0  # as a share of the limit, for what rows that are minutes apart cannot resolve


LIMITS = {
    "slew_deg_h": Limit("slew rate", "deg/h", True, 0.001),
    "shadow_firing_s": Limit("firing in shadow", "s", True),
    "ring_km": Limit("distance from the GEO ring", "km", False, 0.001),
    "altitude_km": Limit("altitude", "km", False),
    "mass_kg": Limit("mass", "kg", False, 1e-12),
    "wheel_rpm": Limit("wheel speed", "rpm", True),
    "panel_deg": Limit("panel angle", "deg", True),
    "body_rate_deg_h": Limit("body rate", "deg/h", True, 0.001),
}


class Margin(NamedTuple):
    name: str  # a key of LIMITS
    worst: float
    limit: float
    day: float  # of the worst

    @property
    def margin(self) -> float:
        """Negative beyond the limit."""
        return self.limit - self.worst if LIMITS[self.name].is_ceiling else self.worst - self.limit

    @property
    def broken(self) -> bool:
        return not self.margin >= -LIMITS[self.name].allowance * self.limit

    def __str__(self) -> str:
        title, unit, *_ = LIMITS[self.name]
        return f"{title} {self.worst:.6g} {unit} on day {self.day:.2f}, against a limit of {self.limit:.6g}"


def limits_of(scenario: Scenario) -> dict[str, float]:
    """Those that apply. The perigee floor gives way to a start that is under it, or hardly above."""
    limits, attitude = scenario.limits, scenario.attitude
    perigee_km, _ = scenario.orbit.altitudes_km()
    may_fire_in_shadow = scenario.environment.shadow == "none" or (scenario.power and scenario.power.battery_wh)
    found = {
        "slew_deg_h": limits.slew_deg_h,
        "shadow_firing_s": None if may_fire_in_shadow else 0.0,
        "ring_km": limits.ring_half_width_km if limits.avoid_ring else None,
        "altitude_km": max(min(limits.perigee_floor_km, perigee_km - _START_SAG_KM), 100.0),
        "mass_kg": given(scenario.spacecraft.dry_mass_kg),
        "wheel_rpm": attitude.wheel_limit_rpm if attitude else None,
        "panel_deg": attitude.panel_limit_deg if attitude else None,
        "body_rate_deg_h": limits.body_rate_deg_h if attitude else None,
    }
    return {name: limit for name, limit in found.items() if limit is not None}


class Margins:
    """Takes the rows of trajectory.csv in order, in chunks of any size, and keeps only the worst of them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._limits = scenario, limits_of(scenario)
        self._worst: dict[str, Margin] = {}
        self._rows: list[Array] = []
        self._count = 0
        self._shadow_s = 0.0
        self._approach = np.empty((0, 2))  # times and distances to the ring, which may yet be the final approach
        self._has_left_ring = False

    def add_rows(self, rows: Array) -> None:
        self._rows.append(rows)
        self._count += len(rows)
        if self._count >= _BATCH_ROWS:
            self._digest()

    def margins(self, peaks: Pointing | None = None) -> list[Margin]:
        """So far, taking the last days as a final approach. A body's `peaks` add what happened between the rows."""
        self._digest()
        found = dict(self._worst)
        if peaks:
            for name, peak in (("wheel_rpm", peaks.wheel_rpm), ("panel_deg", peaks.panel_error_deg)):
                if name in found and peak > found[name].worst:
                    found[name] = found[name]._replace(worst=peak)
        return [found[name] for name in self._limits if name in found]

    def _digest(self) -> None:
        if self._count < 2:
            return
        rows = np.concatenate(self._rows)
        self._rows, self._count = [rows[-1:]], 1
        for name, t_s, values in self._measures(rows):
            if len(values):
                index = int(np.argmax(values) if LIMITS[name].is_ceiling else np.argmin(values))
                found = Margin(name, float(values[index]), self._limits[name], float(t_s[index]) / DAY_S)
                if name not in self._worst or found.margin < self._worst[name].margin or math.isnan(found.worst):
                    self._worst[name] = found

    def _measures(self, rows: Array) -> Iterator[tuple[str, Array, Array]]:
        """Each limited quantity, with its times."""
        limits, t_s, path = self._limits, rows[:, TIME], path_km(rows)
        yield "mass_kg", t_s, rows[:, MASS]
        yield "altitude_km", t_s, np.sqrt(np.einsum("ijk,ijk->ij", path, path).min(axis=1)) - EARTH_RADIUS_KM
        if "slew_deg_h" in limits:
            yield "slew_deg_h", t_s, slew_deg_h(rows, self._scenario.limits.slew_frame)
        if "ring_km" in limits:
            yield "ring_km", *self._before_approach(t_s[1:], ring_distance_km(path))
        if "shadow_firing_s" in limits:
            dark = (umbra_km(path, sun_at(self._scenario, (t_s[1:] + t_s[:-1]) / 2)) > 0).mean(axis=1)
            total_s = self._shadow_s + np.cumsum(dark * np.diff(t_s) * (rows[:-1, THRUST] > 0))
            self._shadow_s = float(total_s[-1])
            yield "shadow_firing_s", t_s, total_s
        if self._scenario.attitude:
            yield "wheel_rpm", t_s, np.abs(rows[:, FIRST_WHEEL:]).max(axis=1)
            yield "panel_deg", t_s, tilt_deg(rows, sun_at(self._scenario, t_s))
        if "body_rate_deg_h" in limits:
            yield "body_rate_deg_h", t_s, body_rate_deg_h(rows)

    def _before_approach(self, t_s: Array, distance_km: Array) -> tuple[Array, Array]:
        """Those that the days of grace no longer cover. A flight that starts inside the ring may leave it."""
        outside = self._has_left_ring | np.logical_or.accumulate(distance_km >= self._limits["ring_km"])
        self._has_left_ring = bool(outside[-1])
        waiting = np.concatenate([self._approach, np.column_stack((t_s, distance_km))[outside]])
        is_due = waiting[:, 0] < t_s[-1] - self._scenario.limits.ring_grace_days * DAY_S
        self._approach = waiting[~is_due]
        return waiting[is_due, 0], waiting[is_due, 1]
