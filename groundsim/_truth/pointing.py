"""The true thrust axis: the commanded turn, displaced by a slowly wandering pointing error."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.constants import DAY_S
from groundsim._truth.vectors import blend, combine, cross, dot, norm, plus, scaled, unit

_STREAM = 1  # keeps these draws apart from others of the same seed
_CLIP_SIGMAS = 3.0
_INSTANT_S = 1e-12  # keeps every rate finite


class Wander(NamedTuple):
    """The pointing error at the start of each day of the run."""

    first_day: int
    rotation_rad: NDArray[np.float64]


class Turn(NamedTuple):
    """The commanded axis between two knots, in the profile's frame."""

    in_orbit_frame: bool
    start_s: float
    start: Vector
    towards: Vector  # at right angles to the start
    rate_rad_s: float


def draw_wander(seed: int, pointing_deg: float, first_day: int, last_day: int) -> Wander:
    """Rotations that move any axis by `pointing_deg` RMS. Each depends only on the seed and its day."""
    days = range(first_day, last_day + 2)
    draws = np.array([np.random.default_rng([seed, _STREAM, day]).standard_normal(3) for day in days])
    sigmas = draws / math.sqrt(2)  # two of a rotation's three components move the axis
    sigmas /= np.maximum(np.linalg.norm(sigmas, axis=1, keepdims=True) / _CLIP_SIGMAS, 1)
    return Wander(first_day, math.radians(pointing_deg) * sigmas)


@kernel
def great_circle(in_orbit_frame: bool, start_s: float, start: Vector, end_s: float, end: Vector) -> Turn:
    """The steady turn from one unit vector to another."""
    normal = cross(start, end)
    angle = math.atan2(norm(normal), dot(start, end))
    if norm(normal) < 1e-12:  # no turn, or a half turn: any great circle will do
        normal = cross(start, (1.0, 0.0, 0.0) if abs(start[0]) < 0.5 else (0.0, 1.0, 0.0))
    return Turn(in_orbit_frame, start_s, start, unit(cross(normal, start)), angle / max(end_s - start_s, _INSTANT_S))


@borrowing
def true_axis(turn: Turn, wander: Wander, t_s: float, position_km: Vector, velocity_km_s: Vector) -> Vector:
    """The thrust axis in the inertial frame."""
    axis = _rotated(commanded_axis(turn, t_s), error_rad(wander, t_s))
    return to_inertial(axis, position_km, velocity_km_s) if turn.in_orbit_frame else axis


@kernel
def commanded_axis(turn: Turn, t_s: float) -> Vector:
    """In the profile's frame."""
    angle = turn.rate_rad_s * (t_s - turn.start_s)
    return blend(math.cos(angle), turn.start, math.sin(angle), turn.towards)


@kernel
def to_inertial(axis: Vector, position_km: Vector, velocity_km_s: Vector) -> Vector:
    """From radial, transverse and normal components."""
    radial, normal = unit(position_km), unit(cross(position_km, velocity_km_s))
    return combine(axis, radial, cross(normal, radial), normal)


@kernel
def inertial_rate_rad_s(turn: Turn, position_km: Vector, velocity_km_s: Vector) -> float:
    """A bound on how fast the commanded axis turns. Counting radial speed too allows for the fall to perigee."""
    if not turn.in_orbit_frame:
        return turn.rate_rad_s
    return turn.rate_rad_s + norm(velocity_km_s) / norm(position_km)


@borrowing
def error_rad(wander: Wander, t_s: float) -> Vector:
    """Weights whose squares sum to one keep the variance between two draws, where a straight line would halve it."""
    day = int(t_s / DAY_S)
    table, row = wander.rotation_rad, day - wander.first_day
    today = table[row, 0], table[row, 1], table[row, 2]
    tomorrow = table[row + 1, 0], table[row + 1, 1], table[row + 1, 2]
    if dot(today, today) == 0 and dot(tomorrow, tomorrow) == 0:
        return today
    phase = (t_s / DAY_S - day) * math.pi / 2
    return blend(math.cos(phase), today, math.sin(phase), tomorrow)


@kernel
def _rotated(axis: Vector, rotation_rad: Vector) -> Vector:
    """Cayley's form: exactly a rotation, and by the given angle while that is small."""
    half = scaled(0.5, rotation_rad)
    return plus(axis, scaled(2 / (1 + dot(half, half)), cross(half, plus(axis, cross(half, axis)))))
