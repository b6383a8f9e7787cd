"""The truth alone, flown along given profiles with no flight app."""

import math
from datetime import UTC, datetime

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from flightsw.messages import Frame, Profile, Vector
from groundsim._truth.clock import tt_days
from groundsim._truth.conditions import Conditions
from groundsim._truth.constants import EARTH_GM_KM3_S2, J2000_JD
from groundsim._truth.kepler import to_state
from groundsim._truth.world import Truth

TWO_BODY = Conditions(
    epoch=datetime(2027, 3, 21, tzinfo=UTC),
    seed=0,
    gravity="point",
    sun_moon=False,
    drag=False,
    solar_pressure=False,
    shadow="none",
    sun_direction=None,
    mass_kg=1000,
    dry_mass_kg=100,
    area_m2=30,
    drag_coefficient=2.2,
    reflectivity=1.3,
    thrust_n=0.15,
    isp_s=2000,
    thrust_bias=0,
    pointing_deg=0,
    battery=None,
)
GTO = to_state(24396.137, 0.728312, 27, 0, 178, 180)


class Rerun:
    """Another tool's case: its J2000 states are turned into the run's frame, and its own GM is matched.

    Scaling every length by the cube root of the ratio of the GMs maps one Kepler problem exactly onto the other.
    """

    def __init__(self, conditions: Conditions, start: tuple[Vector, Vector], gm_km3_s2: float = 398600.4415) -> None:
        scale = (EARTH_GM_KM3_S2 / gm_km3_s2) ** (1 / 3)
        self._to_run = scale * erfa.pnm06a(J2000_JD, tt_days(conditions.epoch))
        self.truth = Truth(conditions, self.to_run(start[0]), self.to_run(start[1]))

    def to_run(self, vector: ArrayLike) -> Vector:
        x, y, z = self._to_run @ vector
        return x, y, z

    def to_j2000(self, vector: ArrayLike) -> Vector:
        x, y, z = np.linalg.solve(self._to_run, np.array(vector, float))
        return x, y, z

    def miss_m(self, position_km: ArrayLike) -> float:
        return 1e3 * math.dist(self.truth.position_km, self.to_run(position_km))


def hold(
    truth: Truth, span_s: float, *, firing: bool = False, axis: Vector = (0, 1, 0), frame: Frame = "orbit"
) -> NDArray[np.float64]:
    """Fly on with the axis held still in its frame; by default, transverse."""
    return truth.fly(Profile(frame=frame, t_s=[truth.t_s, truth.t_s + span_s], axis=[axis, axis], firing=[firing]))


def burn_along_velocity(truth: Truth, seconds: int) -> None:
    """Fire for whole seconds, each along the flight path as it is expected to lie at that second's middle."""
    for _ in range(seconds):
        r, v = np.array(truth.position_km), np.array(truth.velocity_km_s)
        r, v = r + v / 2, v - EARTH_GM_KM3_S2 * r / (r @ r) ** 1.5 / 2
        hold(truth, 1.0, firing=True, axis=(r @ v, math.sqrt((r @ r) * (v @ v) - (r @ v) ** 2), 0.0))
