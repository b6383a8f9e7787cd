"""How the thrust axis may move: its slew rate, the body rate that it needs with roll, and its acceleration."""

import math
from dataclasses import dataclass

import numpy as np

from flightsw._orbit.model import Model
from flightsw._orbit.sky import sun_km
from flightsw._orbit.vectors import Array
from flightsw._planner.sphere import normalised
from flightsw.messages import Limits

_ROLL_SHARE = 0.5  # of the panel allowance, that is counted on to smooth the roll


@dataclass(frozen=True)
class Agility:
    """In radians and seconds; infinite where there is no limit."""

    slew: float
    body_rate: float
    acceleration: float
    allowance: float

    @classmethod
    def of(cls, limits: Limits) -> "Agility":
        return cls(
            math.radians(limits.slew_deg_h or math.inf) / 3600.0,
            math.radians(limits.body_rate_deg_h or math.inf) / 3600.0,
            math.radians(limits.turn_acceleration_deg_s2 or math.inf),
            _ROLL_SHARE * math.radians(limits.panel_limit_deg or 0.0) or math.pi / 2.0,
        )

    def most_turn_rad(self, model: Model, t_s: Array, axis: Array, frame_turn_rad: Array | None) -> Array:
        """Over each interval. `frame_turn_rad` is the orbit frame's own turn, if the axes are in that frame.

        To keep the panels on the Sun, an axis that passes it at an angle g needs up to its own rate over sin(g). In
        the orbit frame the worst angle is assumed.
        """
        seconds = np.diff(t_s)
        if math.isinf(self.body_rate):
            return self.slew * seconds
        turn_rad = self.body_rate * seconds * math.sin(self.allowance)
        if frame_turn_rad is not None:
            turn_rad = np.maximum(turn_rad - frame_turn_rad, 0.1 * turn_rad)
        else:
            turn_rad = np.maximum(turn_rad, self.body_rate * seconds * _nearest_sun_sine(model, t_s, axis))
        return np.minimum(self.slew * seconds, turn_rad)

    def most_change_rad_s(self, t_s: Array) -> Array:
        """Of the axis's rate at each inner knot, which the attitude control spreads over the shorter interval."""
        return self.acceleration * np.minimum(t_s[1:-1] - t_s[:-2], t_s[2:] - t_s[1:-1])


def _nearest_sun_sine(model: Model, t_s: Array, axis: Array) -> Array:
    """A lower bound over each interval: no point of an arc is further from both ends than half its length."""
    days_s = np.linspace(t_s[0], t_s[-1], 2 + int((t_s[-1] - t_s[0]) / 4e5))
    suns = np.array([sun_km(model, day_s) for day_s in days_s])
    sun = normalised(np.column_stack([np.interp(t_s, days_s, component) for component in suns.T]))
    off_line = np.arccos(np.minimum(np.abs((axis * sun).sum(axis=1)), 1.0))
    sine: Array = np.sin(np.maximum(0.5 * (off_line[:-1] + off_line[1:] - turns_rad(axis)), 0.0))
    return sine


def turns_rad(axis: Array) -> Array:
    turns: Array = 2.0 * np.arcsin(np.minimum(0.5 * np.linalg.norm(np.diff(axis, axis=0), axis=1), 1.0))
    return turns


def rate_changes_rad_s(t_s: Array, axis: Array) -> Array:
    """At each inner knot."""
    spins = normalised(np.cross(axis[:-1], axis[1:])) * (turns_rad(axis) / np.diff(t_s))[:, None]
    changes: Array = np.linalg.norm(np.diff(spins, axis=0), axis=1)
    return changes
