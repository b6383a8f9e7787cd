"""The roll about the thrust axis that keeps the panels' hinge across the Sun line.

Kalabić's Eq. 12 puts the Sun in the body's x-y plane, which takes an unbounded roll rate where the thrust passes the
Sun line. Here it only centres a corridor, which opens to the panels' allowance near that line. The roll is a string
pulled taut through the corridor: of all paths inside, the one with the least peak rate. The panels turn all the way
round, so half a turn of roll makes no difference to them.
"""

import math

import numpy as np

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw._orbit.vectors import Array

_OPEN_WITHIN, _SHUT_BEYOND = math.sin(math.radians(30.0)), math.sin(math.radians(60.0))  # from the Sun line
_FLOOR, _CEILING = 0, 1
_SIDES = (_FLOOR, _CEILING, -1.0), (_CEILING, _FLOOR, 1.0)  # each, the other, and the way out

_Point = tuple[int, float]  # a node and a height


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
    count, anchor = len(lower), 0
    path, bounds = np.zeros(count), np.zeros((2, count))
    # A funnel from the anchor. For each side, a queue of the nodes that a string along that side would bend round.
    bends, first, stop = np.empty((2, count), np.int64), np.zeros(2, np.int64), np.zeros(2, np.int64)
    for node in range(1, count):
        bounds[_FLOOR, node] = min(lower[node], steepest * node)
        bounds[_CEILING, node] = max(upper[node], -steepest * node)
        for side, other, outward in _SIDES:
            point = node, bounds[side, node]
            if math.isinf(point[1]):
                continue
            while stop[side] > first[side]:  # a string to this point may clear the latest bends
                bend, before = bends[side, stop[side] - 1], bends[side, stop[side] - 2]
                base = (before, bounds[side, before]) if stop[side] - 1 > first[side] else (anchor, path[anchor])
                if outward * _above(point, base, (bend, bounds[side, bend])) > 0.0:
                    break
                stop[side] -= 1
            while stop[side] == first[side] and stop[other] > first[other]:  # or catch on the other side's earliest
                bend = bends[other, first[other]]
                if bend == node or outward * _above(point, (anchor, path[anchor]), (bend, bounds[other, bend])) >= 0.0:
                    break
                anchor, first[other] = _draw(path, anchor, bend, bounds[other, bend]), first[other] + 1
            bends[side, stop[side]], stop[side] = node, stop[side] + 1
    for side, _, outward in _SIDES:  # the far end is free, so the string levels off as soon as it can
        for bend in bends[side, first[side] : stop[side]]:
            if bend > anchor and outward * (bounds[side, bend] - path[anchor]) < 0.0:
                anchor = _draw(path, anchor, bend, bounds[side, bend])
    _draw(path, anchor, count - 1, path[anchor])
    return path


@kernel
def _above(point: _Point, start: _Point, through: _Point) -> float:
    """Positive if the point is above the line through the other two."""
    return (point[1] - start[1]) * (through[0] - start[0]) - (through[1] - start[1]) * (point[0] - start[0])


@borrowing
def _draw(path: Array, start: int, end: int, height: float) -> int:
    """Carry the path straight on to this height, and return the node that it has reached."""
    for node in range(start + 1, end + 1):
        path[node] = path[start] + (height - path[start]) * (node - start) / (end - start)
    return end
