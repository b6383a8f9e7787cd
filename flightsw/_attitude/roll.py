"""The roll about the thrust axis that keeps the panels' hinge across the Sun line.

Kalabić's Eq. 12 puts the Sun in the body's x-y plane, which takes an unbounded roll rate where the thrust passes the
Sun line. Here it only centres a corridor, which opens to the panels' allowance near that line. The roll is a string
pulled taut through the corridor: of all paths inside, the one with the least peak rate. The panels turn all the way
round, so half a turn of roll makes no difference to them.
"""

import math

import numpy as np

from flightsw._kernels import kernel
from flightsw._orbit.vectors import Array

_OPEN_WITHIN, _SHUT_BEYOND = math.sin(math.radians(30.0)), math.sin(math.radians(60.0))  # from the Sun line


@kernel
def corridor(suns: Array, panel_rad: float) -> tuple[Array, Array]:
    """Least and greatest roll at each node, given the Sun's direction in a frame that slews but never rolls."""
    lower, upper = np.full(len(suns), -math.inf), np.full(len(suns), math.inf)
    centre, allowance = 0.0, math.sin(panel_rad)
    for node in range(len(suns)):
        off_line = math.sqrt(suns[node, 1] ** 2 + suns[node, 2] ** 2)
        tilt = allowance * min(max((_SHUT_BEYOND - off_line) / (_SHUT_BEYOND - _OPEN_WITHIN), 0.0), 1.0)
        if off_line > tilt:  # else any roll will do, and the corridor may resume half a turn on
            azimuth = math.atan2(suns[node, 2], suns[node, 1])
            centre = azimuth + math.pi * np.rint((centre - azimuth) / math.pi)
            width = math.asin(tilt / off_line) if tilt > 0.0 else 0.0
            lower[node], upper[node] = centre - width, centre + width
    return lower, upper


@kernel
def taut_string(lower: Array, upper: Array, steepest: float) -> Array:
    """The shortest path from zero between the bounds. If it starts outside them, it enters at the `steepest` slope."""
    path, anchor, last = np.zeros(len(lower)), 0, len(lower) - 1
    while anchor < last:
        least, most, on_floor, on_ceiling = -math.inf, math.inf, anchor, anchor
        slope, reach = math.nan, last
        for node in range(anchor + 1, last + 1):
            floor = (min(lower[node], steepest * node) - path[anchor]) / (node - anchor)
            ceiling = (max(upper[node], -steepest * node) - path[anchor]) / (node - anchor)
            if floor > most or ceiling < least:
                slope, reach = (most, on_ceiling) if floor > most else (least, on_floor)
                break
            if floor >= least:
                least, on_floor = floor, node
            if ceiling <= most:
                most, on_ceiling = ceiling, node
        else:
            slope, reach = (least, on_floor) if least > 0.0 else (most, on_ceiling) if most < 0.0 else (0.0, last)
        for node in range(anchor + 1, reach + 1):
            path[node] = path[anchor] + slope * (node - anchor)
        anchor = reach
    return path
