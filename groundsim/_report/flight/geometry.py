"""Elements, thrust angles and passages of the GEO ring, from rows of trajectory.csv."""

from collections.abc import Iterator

import numpy as np

from groundsim._run.columns import AXIS, POSITION, THRUST, TIME, VELOCITY, Array
from groundsim._run.gauges import unit_vectors
from groundsim._truth.constants import EARTH_GM_KM3_S2

Series = Iterator[tuple[str, Array, Array]]
"""Names, each with times in seconds and values."""

_NEAR_KM = 400.0


def elements(rows: Array) -> Series:
    """Osculating. An escape orbit has no semi-major axis."""
    t_s, position, velocity = rows[:, TIME], rows[:, POSITION], rows[:, VELOCITY]
    momentum = np.cross(position, velocity)
    inverse_a = 2.0 / np.linalg.norm(position, axis=1) - np.vecdot(velocity, velocity) / EARTH_GM_KM3_S2
    yield "a_km", t_s, 1.0 / np.where(inverse_a > 0.0, inverse_a, np.nan)
    yield "e", t_s, np.linalg.norm(np.cross(velocity, momentum) / EARTH_GM_KM3_S2 - unit_vectors(position), axis=1)
    yield "i_deg", t_s, np.degrees(np.arctan2(np.hypot(momentum[:, 0], momentum[:, 1]), momentum[:, 2]))


def thrust_angles(rows: Array) -> Series:
    """While firing: in the orbit's plane from the transverse direction outwards, and out of it."""
    rows = rows[rows[:, THRUST] > 0.0]
    radial, normal = unit_vectors(rows[:, POSITION]), unit_vectors(np.cross(rows[:, POSITION], rows[:, VELOCITY]))
    up, ahead, out = (np.vecdot(rows[:, AXIS], base) for base in (radial, np.cross(normal, radial), normal))
    yield "in_plane_deg", rows[:, TIME], np.degrees(np.arctan2(up, ahead))
    yield "out_of_plane_deg", rows[:, TIME], np.degrees(np.arctan2(out, np.hypot(up, ahead)))


def passages(t_s: Array, path: Array, ring_km: Array) -> Series:
    """The radius at each crossing of the equator, and the least distance in each pass. All three are by gap."""
    north, radius = path[..., 2], np.linalg.norm(path, axis=2)
    for name, sign in (("ascending_km", 1.0), ("descending_km", -1.0)):
        gap, point = np.nonzero((sign * north[:, :-1] < 0.0) & (sign * north[:, 1:] >= 0.0))
        part = north[gap, point] / (north[gap, point] - north[gap, point + 1])
        yield name, t_s[gap], (1.0 - part) * radius[gap, point] + part * radius[gap, point + 1]
    nearest = (np.diff(ring_km, prepend=np.inf) <= 0.0) & (np.diff(ring_km, append=np.inf) > 0.0)
    nearest[[0, -1]] &= ring_km[[0, -1]] < _NEAR_KM  # a stretch's ends are seldom a pass's nearest
    yield "ring_km", t_s[nearest], ring_km[nearest]
