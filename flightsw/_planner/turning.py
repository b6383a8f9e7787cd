"""The QP's rows on the motion of the thrust axis, linear in the tangent steps of its nodes."""

import math

import numpy as np

from flightsw._orbit.vectors import Array
from flightsw._planner.band import Band
from flightsw._planner.sphere import Path


def slew_rows(path: Path, most_rad: Array, damping: float) -> tuple[Band, Band]:
    """Each interval's slew limit, and a trust region across its turn."""
    along, across = _relative_steps(path)
    first, turn = 2 * np.arange(len(most_rad)), path.turn_rad
    aside = np.sqrt(np.maximum(most_rad**2 - turn**2, (0.5 * most_rad / (1.0 + damping)) ** 2))
    return Band(first, along, turn, most_rad), Band(first, across, np.zeros_like(turn), aside)


def easing_rows(path: Path, t_s: Array, most_rad: Array, most_change_rad_s: Array) -> Band:
    """The change of rate at each node where its limit can bind, along and across the path that leaves the node.

    The limit is a disc. The rows keep the square inside it, widened to hold the present change.
    """
    seconds = np.diff(t_s)
    arriving = np.flatnonzero(most_change_rad_s < (most_rad / seconds)[:-1] + (most_rad / seconds)[1:])
    if not len(arriving):
        return Band(arriving, np.empty((0, 6)), np.empty(0), np.empty(0))
    along, across = (steps / seconds[:, None] for steps in _relative_steps(path))
    cosine, sine, rate = path.bend[arriving, :1], path.bend[arriving, 1:], path.turn_rad / seconds
    entries = np.zeros((2, len(arriving), 6))
    entries[:, :, 2:] = along[arriving + 1], across[arriving + 1]
    entries[0, :, :4] -= cosine * along[arriving] - sine * across[arriving]
    entries[1, :, :4] -= sine * along[arriving] + cosine * across[arriving]
    now = np.append(rate[arriving + 1] - cosine[:, 0] * rate[arriving], -sine[:, 0] * rate[arriving])
    most = np.maximum(np.tile(most_change_rad_s[arriving], 2) / math.sqrt(2.0), np.abs(now))
    return Band(np.tile(2 * arriving, 2), entries.reshape(-1, 6), now, most)


def _relative_steps(path: Path) -> tuple[Array, Array]:
    """How far each interval's last node moves relative to its first: along the turn, and across it."""
    along, across = np.zeros((2, len(path.turn_rad), 4))
    along[:, 0] = across[:, 1] = -1.0
    along[:, 2:], across[:, 2], across[:, 3] = path.bend, -path.bend[:, 1], path.bend[:, 0]
    return along, across
