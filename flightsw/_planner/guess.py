"""First guesses: a grid of longitudes, and the controls that a reference's primer vector asks for on it."""

import math
from typing import NamedTuple

import numpy as np

from flightsw._kernels import kernel
from flightsw._orbit.elements import Equinoctial, mean_motion_rad_s, to_inertial, triad
from flightsw._orbit.gauss import longitude_rate, primer_rtn
from flightsw._orbit.vectors import Array
from flightsw._planner.agility import turns_rad
from flightsw._planner.averaged import COSTATE, PRICE, WIDTH
from flightsw._planner.problem import Course, Problem
from flightsw._planner.sphere import normalised, smoothed
from flightsw._planner.transcription import TIME, Controls

_SPACING_RAD = math.tau / 48.0
_SHORTEST_S = 240.0  # low orbits get fewer nodes to keep this far apart, down to half as many
_SMOOTHING_RAD = (0.25, 0.6, 1.5)


class Sketch(NamedTuple):
    """Nodes along an averaged solution."""

    longitude_rad: Array
    t_s: Array
    price: Array
    primer: Array  # in the slew limit's frame
    orbit_frame: bool

    @classmethod
    def along(cls, t_s: Array, points: Array, start_rad: float, until_s: float, orbit_frame: bool) -> "Sketch":
        """From points of the averaged flow at equal steps in time. The last one holds beyond its time."""
        nodes = _nodes(points, t_s[0], t_s[1] - t_s[0], start_rad, until_s, orbit_frame)
        return cls(nodes[:, 0].copy(), nodes[:, 1].copy(), nodes[:, 2].copy(), nodes[:, 3:].copy(), orbit_frame)

    def controls(self, softness: float) -> Controls:
        strength = np.linalg.norm(self.primer, axis=1) / np.maximum(self.price, 1e-9)
        throttle = np.clip(0.5 + 0.5 * (0.5 * (strength[:-1] + strength[1:]) - 1.0) / softness, 0.0, 1.0)
        return Controls(self.longitude_rad, normalised(self.primer), throttle, self.orbit_frame)


def best_course(problem: Problem, sketch: Sketch) -> Course:
    """Of the primer vector smoothed over several times, the one that pushes most along it under the slew limit.

    A tight limit has many local optima, which differ in how often the axis goes round; this picks among them.
    """
    controls = sketch.controls(problem.softness)
    plain, most_rad = problem.course(controls, sketch.t_s), problem.most_turn_rad(controls, sketch.t_s)
    if not (turns_rad(controls.axis) > most_rad).any():
        return plain
    t_s = plain.states[:, TIME] if plain.cost < math.inf else sketch.t_s
    pushes = plain.pushes_km_s if plain.cost < math.inf else np.diff(t_s)
    weighted = sketch.primer * (0.05 + np.convolve(controls.throttle, [0.5, 0.5]))[:, None]
    worth = sketch.primer * np.convolve(controls.throttle * pushes, [0.5, 0.5])[:, None]
    axes = (normalised(smoothed(weighted, np.exp(-most_rad / smoothing_rad))) for smoothing_rad in _SMOOTHING_RAD)
    candidates = [plain.controls, *(problem.limited(controls._replace(axis=axis), t_s) for axis in axes)]
    best = max(candidates, key=lambda candidate: float(np.vdot(worth, candidate.axis)))
    return plain if best is plain.controls else problem.flown(best)


@kernel
def _nodes(points: Array, start_s: float, step_s: float, longitude: float, until_s: float, orbit_frame: bool) -> Array:
    """Rows of longitude, time, price and primer. The spacing is between even in true and in eccentric anomaly."""
    nodes, point, t_s = [], np.empty(WIDTH), start_s
    while True:
        place = min((t_s - start_s) / step_s, len(points) - 1.000001)
        below = int(place)
        for column in range(WIDTH):
            point[column] = points[below, column] + (place - below) * (
                points[below + 1, column] - points[below, column]
            )
        orbit = Equinoctial(point[0], point[1], point[2], point[3], point[4])
        costate = Equinoctial(point[COSTATE], point[8], point[9], point[10], point[11])
        cos_l, sin_l = math.cos(longitude), math.sin(longitude)
        primer = primer_rtn(orbit, cos_l, sin_l, costate)
        x, y, z = primer if orbit_frame else to_inertial(triad(orbit, cos_l, sin_l), primer)
        nodes.append((longitude, t_s, point[PRICE], x, y, z))
        if not t_s < until_s:
            return np.array(nodes)
        spacing = min(max(_SHORTEST_S * mean_motion_rad_s(orbit), _SPACING_RAD), 2.0 * _SPACING_RAD)
        width = spacing * math.sqrt(1.0 + orbit.f * cos_l + orbit.g * sin_l)
        step = width / longitude_rate(orbit, math.cos(longitude + 0.5 * width), math.sin(longitude + 0.5 * width), 0.0)
        part = (until_s - t_s) / step
        longitude, t_s = (longitude + part * width, until_s) if part < 1.3 else (longitude + width, t_s + step)
