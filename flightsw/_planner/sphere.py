"""Thrust axes as a path on the unit sphere: its tangent planes, steps along them, and the limit on its turns."""

import math
from typing import NamedTuple

import numpy as np

from flightsw._kernels import kernel
from flightsw._orbit.vectors import (
    Array,
    Vec3,
    angle_between,
    combine,
    cross,
    dot,
    heading,
    norm,
    row,
    scaled,
    set_row,
    unit,
)


class Path(NamedTuple):
    tangents: Array  # at each node: towards the next one, and across
    turn_rad: Array  # over each interval
    bend: Array  # cosine and sine of the direction in which each interval meets its last node's tangents


@kernel
def path_of(axis: Array) -> Path:
    count = len(axis) - 1
    path = Path(np.empty((count + 1, 2, 3)), np.empty(count), np.empty((count, 2)))
    for node in range(count, -1, -1):
        here, following = row(axis, node), row(axis, min(node + 1, count))
        along = heading(here, following)
        across = cross(here, along)
        set_row(path.tangents[node], 0, along)
        set_row(path.tangents[node], 1, across)
        if node < count:
            arriving = cross(across, following)
            path.turn_rad[node] = angle_between(here, following)
            path.bend[node, 0] = dot(arriving, row(path.tangents[node + 1], 0))
            path.bend[node, 1] = dot(arriving, row(path.tangents[node + 1], 1))
    return path


def stepped(axis: Array, tangents: Array, steps_rad: Array) -> Array:
    """Each axis moved along a great circle by its two tangent steps."""
    angle = np.hypot(steps_rad[:, :1], steps_rad[:, 1:])
    step = steps_rad[:, :1] * tangents[:, 0] + steps_rad[:, 1:] * tangents[:, 1]
    return normalised(np.cos(angle) * axis + np.sinc(angle / np.pi) * step)


def normalised(vectors: Array) -> Array:
    """Unit rows. A null one gets the second axis, as in `vectors.unit`."""
    length = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    units: Array = vectors / np.maximum(length, 1e-300)[:, None]
    units[~(length > 0.0)] = 0.0, 1.0, 0.0
    return units


@kernel
def limited(axis: Array, seconds: Array, most_rad: Array, most_change_rad_s: Array) -> Array:
    """The path that chases `axis` from its first node, within each interval's turn and each node's change of rate."""
    chasing, rate = axis.copy(), (0.0, 0.0, 0.0)
    for index in range(len(most_rad)):
        here, wanted = row(chasing, index), row(axis, index + 1)
        step = scaled(angle_between(here, wanted), heading(here, wanted))
        if index > 0:
            coasting = scaled(seconds[index], rate)
            change = _clipped(combine(1.0, step, -1.0, coasting), most_change_rad_s[index - 1] * seconds[index])
            step = combine(1.0, coasting, 1.0, change)
        step = _clipped(step, most_rad[index])
        turn, along = norm(step), unit(step)
        set_row(chasing, index + 1, unit(combine(math.cos(turn), here, math.sin(turn), along)))
        rate = scaled(turn / seconds[index], combine(-math.sin(turn), here, math.cos(turn), along))
    return chasing


@kernel
def _clipped(v: Vec3, longest: float) -> Vec3:
    return scaled(longest / norm(v), v) if norm(v) > longest else v


@kernel
def smoothed(vectors: Array, memory: Array) -> Array:
    """An exponential filter forwards and then backwards; `memory` is the part that each interval retains."""
    result, count = vectors.copy(), len(memory)
    for turn in range(2 * count):
        index = turn if turn < count else 2 * count - 1 - turn
        source, node = (index, index + 1) if turn < count else (index + 1, index)
        set_row(result, node, combine(memory[index], row(result, source), 1.0 - memory[index], row(result, node)))
    return result
