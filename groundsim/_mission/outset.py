"""The true state at the epoch, which needs no compiled code.

On a first run it lets the flight app start compiling, and the flight end early, before the truth's kernels are ready.
"""

import math

import numpy as np
from numpy.typing import NDArray

from groundsim._scenario.schema import Orbit
from groundsim._truth.clock import greenwich_deg
from groundsim._truth.conditions import Conditions
from groundsim._truth.kepler import circle_deg, to_state


def with_body_at_rest(row: NDArray[np.float64], wheels: int) -> NDArray[np.float64]:
    """A row with an attitude that puts body x on its axis, and with the wheels still."""
    x, y, z = row[-3:]
    attitude = np.array((1.0 + x, 0.0, -z, y) if x > -1.0 else (0.0, 0.0, 0.0, 1.0))
    return np.concatenate((row, attitude / np.linalg.norm(attitude), np.zeros(wheels)))


class Outset:
    """Reads like a `Truth` that has not flown."""

    t_s = 0.0
    delta_v_km_s = 0.0
    refuelled_kg = 0.0

    def __init__(self, orbit: Orbit, conditions: Conditions) -> None:
        angles_deg = orbit.i_deg, orbit.raan_deg, orbit.argp_deg, orbit.true_anomaly_deg
        self.position_km, self.velocity_km_s = to_state(*orbit.size_and_shape(), *angles_deg)
        self.mass_kg = conditions.mass_kg
        self.battery_wh = None if conditions.battery is None else conditions.battery.usable_wh
        x, y, _ = self.position_km
        self.longitude_deg = circle_deg(math.atan2(y, x) - math.radians(greenwich_deg(conditions.epoch)))

    def last_row(self) -> NDArray[np.float64]:
        axis = np.divide(self.velocity_km_s, math.hypot(*self.velocity_km_s))
        return np.array([self.t_s, *self.position_km, *self.velocity_km_s, self.mass_kg, 0.0, *axis])
