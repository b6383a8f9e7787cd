"""Hold the perigee up where the reference, which knows no floor, would take it into the atmosphere.

Along a floor, the optimum's costate is the free one less a multiplier times the perigee's gradient. The least
multiplier that keeps the perigee up is found by bisection.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flightsw._orbit.constants import EARTH_KM
from flightsw._planner.averaged import COSTATE
from flightsw._planner.problem import Course
from flightsw._planner.shooting import Reference

_MENDABLE_KM = 20.0  # conditions on single perigees take out a dip of this depth
_LEAST_KM = 125.0
_STRONGEST = 6.0  # times the length of the reference's own costate
_HALVINGS = 8


def lifted(reference: Reference, course: Course, floor_km: float, guess: Callable[[Reference], Course]) -> Reference:
    """The reference itself if its `course` stays up; else one with costates for which the `guess` does."""
    start = course.states[0]
    wanted_km = max(min(floor_km, start[0] / (1.0 + math.hypot(start[1], start[2])) - EARTH_KM), _LEAST_KM)
    if _lowest_km(course, from_part=0.0) > max(wanted_km - _MENDABLE_KM, _LEAST_KM - 0.5 * _MENDABLE_KM):
        return reference
    weak, strong = 0.0, _STRONGEST
    for _ in range(_HALVINGS):
        middle = 0.5 * (weak + strong)
        holds = _lowest_km(guess(_raising(reference, middle)), from_part=0.5) > max(wanted_km, floor_km - _MENDABLE_KM)
        weak, strong = (weak, middle) if holds else (middle, strong)
    return _raising(reference, strong)


def _lowest_km(course: Course, from_part: float) -> float:
    """The lowest altitude of a node, from that part of the course on."""
    first = int(from_part * len(course.states))
    (p, f, g), longitude = course.states[first:, :3].T, course.controls.longitude_rad[first:]
    lowest_km = float((p / (1.0 + f * np.cos(longitude) + g * np.sin(longitude))).min()) - EARTH_KM
    return lowest_km if course.cost < math.inf else -math.inf


def _raising(reference: Reference, strength: float) -> Reference:
    """With a reward for the logarithm of the perigee's radius."""
    points = reference.points.copy()
    p, f, g = points[:, :3].T
    e = np.hypot(f, g) + 1e-12
    size = np.linalg.norm(points[0, COSTATE : COSTATE + 5] * [p[0], 1.0, 1.0, 1.0, 1.0])
    gradient = np.column_stack([1.0 / p, -f / (e * (1.0 + e)), -g / (e * (1.0 + e))])
    points[:, COSTATE : COSTATE + 3] -= strength * size * gradient
    return replace(reference, points=points)
