"""The quantities that limits apply to, from rows of trajectory.csv: one for each row, or for each gap between two."""

import erfa
import numpy as np

from groundsim._run.columns import ATTITUDE, AXIS, POSITION, TIME, VELOCITY, Array
from groundsim._scenario.schema import GEO_KM, Scenario
from groundsim._truth.clock import tt_days
from groundsim._truth.constants import AU_KM, DAY_S, EARTH_RADIUS_KM, HOUR_S, J2000_JD, SUN_RADIUS_KM

_SHORTEST_GAP_S = 1.0  # a rate over less is mostly rounding
_EDGE_KM = 5.0  # of the shadow, which the cubics and the Sun's motion within a gap blur

_PARTS = np.linspace(0.0, 1.0, 17)
_HERMITE = np.vander(_PARTS, 4) @ np.array([[2, 1, -2, 1], [-3, -2, 3, -1], [0, 1, 0, 0], [1, 0, 0, 0]], float)


def path_km(rows: Array) -> Array:
    """Points along each gap, its ends included, by gap, point and axis. Good to 0.5 km at a low perigee."""
    position, velocity, gap_s = rows[:, POSITION], rows[:, VELOCITY], np.diff(rows[:, :1], axis=0)
    ends = np.stack((position[:-1], gap_s * velocity[:-1], position[1:], gap_s * velocity[1:]), axis=1)
    path: Array = _HERMITE @ ends
    return path


def ring_distance_km(path: Array) -> Array:
    """The least in each gap of the larger of two distances: radial, and north-south."""
    radial, north = np.hypot(path[..., 0], path[..., 1]) - GEO_KM, path[..., 2]
    least: Array = np.maximum(np.abs(radial), np.abs(north)).min(axis=1)
    for diagonal in (radial - north, radial + north):  # along a straight piece, the least is on one of them
        before, after = diagonal[:, :-1], diagonal[:, 1:]
        crosses = before * after < 0
        part = before / np.where(crosses, before - after, 1.0)
        least = np.minimum(least, np.where(crosses, np.abs(north[:, :-1] + part * np.diff(north)), np.inf).min(axis=1))
    return least


def slew_deg_h(rows: Array, frame: str) -> Array:
    axis = rows[:, AXIS]
    if frame == "orbit":
        up, normal = unit_vectors(rows[:, POSITION]), unit_vectors(np.cross(rows[:, POSITION], rows[:, VELOCITY]))
        axis = np.einsum("bij,ij->ib", np.stack((up, np.cross(normal, up), normal)), axis)
    sine, cosine = np.linalg.norm(np.cross(axis[:-1], axis[1:]), axis=1), np.vecdot(axis[:-1], axis[1:])
    return _rate_deg_h(np.arctan2(sine, cosine), rows)


def body_rate_deg_h(rows: Array) -> Array:
    attitude = unit_vectors(rows[:, ATTITUDE])
    return _rate_deg_h(2 * np.arccos(np.minimum(np.abs(np.vecdot(attitude[:-1], attitude[1:])), 1.0)), rows)


def tilt_deg(rows: Array, sun_km: Array) -> Array:
    """Of the panels' hinge, body z, out of the plane that faces the Sun."""
    scalar, vector = rows[:, ATTITUDE][:, :1], rows[:, ATTITUDE][:, 1:]
    lever = 2 * np.cross(vector, (0.0, 0.0, 1.0))
    hinge = scalar * lever + np.cross(vector, lever) + (0.0, 0.0, 1.0)
    tilt: Array = np.arcsin(np.minimum(np.abs(np.vecdot(hinge, unit_vectors(sun_km - rows[:, POSITION]))), 1.0))
    return np.degrees(tilt)


def umbra_km(path: Array, sun_km: Array) -> Array:
    """How deep each point is in the umbra; negative outside it."""
    behind = -np.einsum("ijk,ik->ij", path, unit_vectors(sun_km))
    off_axis = np.sqrt(np.maximum(np.einsum("ijk,ijk->ij", path, path) - behind**2, 0.0))
    depth = EARTH_RADIUS_KM - behind * (SUN_RADIUS_KM - EARTH_RADIUS_KM) / AU_KM - off_axis
    return np.where(behind > 0, depth - _EDGE_KM - 1e-4 * behind, -np.inf)


def sun_at(scenario: Scenario, t_s: Array) -> Array:
    """In km, in the run's frame."""
    if (fixed := scenario.environment.sun_direction) is not None:
        return np.tile(AU_KM * unit_vectors(np.array(fixed)), (len(t_s), 1))
    start, days = tt_days(scenario.epoch), np.arange(t_s[0] // DAY_S, t_s[-1] // DAY_S + 2)
    earth, _, _ = erfa.ufunc.epv00(J2000_JD, start + days)
    nodes = erfa.rxp(erfa.pnm06a(J2000_JD, start), -AU_KM * earth["p"])
    return np.column_stack([np.interp(t_s / DAY_S, days, axis) for axis in nodes.T])


def _rate_deg_h(angle_rad: Array, rows: Array) -> Array:
    gap_s = np.diff(rows[:, TIME])
    return np.degrees(angle_rad) * HOUR_S / np.where(gap_s > _SHORTEST_GAP_S, gap_s, np.inf)


def unit_vectors(vectors: Array) -> Array:
    unit: Array = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return unit
