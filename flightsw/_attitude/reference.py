"""The attitude to track. Whatever path it is given, its rate is continuous and it keeps to the body's agility."""

import math
from typing import NamedTuple

import numpy as np

from flightsw._attitude.agility import Agility
from flightsw._attitude.path import NODE_S
from flightsw._attitude.roll import corridor, taut_string
from flightsw._attitude.rotations import (
    THRUST_AXIS,
    Quaternion,
    across,
    capped,
    clipped,
    inverse,
    minus,
    plus,
    product,
    quaternion_at,
    renormalised,
    roll_rotation,
    rotated,
    set_quaternion,
    small_rotation,
    turn_rad,
)
from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw._orbit.vectors import Array, Vec3, combine, dot, norm, row, scaled, set_row

_RATE, _LAG = 4, 7  # columns of the nodes, after the quaternion


class Reference(NamedTuple):
    """Between nodes, the angular acceleration in body axes is steady."""

    start_s: float
    nodes: Array


class Goal(NamedTuple):
    attitude: Quaternion
    rate_rad_s: Vec3  # in its own axes
    lag_rad: float  # of its thrust axis behind the path


@borrowing
def goal_at(reference: Reference, t_s: float) -> Goal:
    node, since_s = _locate(reference, t_s)
    before, rate = _rate(reference.nodes, node), rate_at(reference, t_s)
    turn = small_rotation(combine(0.5 * since_s, before, 0.5 * since_s, rate))
    return Goal(product(quaternion_at(reference.nodes, node), turn), rate, reference.nodes[node, _LAG])


@borrowing
def rate_at(reference: Reference, t_s: float) -> Vec3:
    node, since_s = _locate(reference, t_s)
    part = since_s * (1.0 / NODE_S)
    return combine(1.0 - part, _rate(reference.nodes, node), part, _rate(reference.nodes, node + 1))


@kernel
def govern(agility: Agility, start: Goal, axes: Array, frame_rates: Array, first_sun: Vec3, last_sun: Vec3) -> Array:
    """Nodes that lead from `start` along the inertial `axes`, rolling to suit the Sun."""
    nodes = _slew(agility, start, axes, frame_rates)
    suns = np.empty((len(nodes), 3))
    for node in range(len(nodes)):
        sun = combine(1.0 - node / len(nodes), first_sun, node / len(nodes), last_sun)
        set_row(suns, node, rotated(inverse(quaternion_at(nodes, node)), sun))
    lower, upper = corridor(suns, agility.panel_rad)
    _roll(agility, start.rate_rad_s[0], taut_string(lower, upper, agility.body_rate_rad_s * NODE_S), nodes)
    return nodes


@kernel
def _slew(agility: Agility, start: Goal, axes: Array, frame_rates: Array) -> Array:
    """Nodes that follow the axes without rolling. Rates are inertial until they are stored."""
    nodes = np.empty((len(axes) - 2, _LAG + 1))
    attitude, rate = start.attitude, rotated(start.attitude, start.rate_rad_s)
    ahead = turn_rad(row(axes, 0), row(axes, 1))
    for node in range(len(nodes)):
        axis, frame_rate = rotated(attitude, THRUST_AXIS), row(frame_rates, node + 1)
        rate, lag = across(rate, axis), turn_rad(axis, row(axes, node))
        set_quaternion(nodes, node, attitude)
        _set_rate(nodes, node, rotated(inverse(attitude), rate))
        nodes[node, _LAG] = norm(lag)

        beyond = turn_rad(row(axes, node + 1), row(axes, node + 2))
        pace = capped(combine(0.5 / NODE_S, ahead, 0.5 / NODE_S, beyond), agility.body_rate_rad_s)
        miss = combine(1.0, plus(lag, ahead), -0.5 * NODE_S, plus(rate, pace))
        wanted = combine(1.0, pace, _closing_per_s(agility.acceleration_rad_s2, norm(miss)), miss)
        next_axis = rotated(small_rotation(scaled(NODE_S, rate)), axis)
        wanted = plus(frame_rate, capped(across(minus(wanted, frame_rate), next_axis), agility.slew_rad_s))
        wanted = capped(across(wanted, next_axis), agility.body_rate_rad_s)
        change = capped(minus(wanted, rate), agility.acceleration_rad_s2 * NODE_S)
        attitude = renormalised(product(small_rotation(combine(NODE_S, rate, 0.5 * NODE_S, change)), attitude))
        rate, ahead = plus(rate, change), beyond
    return nodes


@kernel
def _roll(agility: Agility, rate: float, rolls: Array, nodes: Array) -> None:
    """Roll the nodes after `rolls`, with what the slew leaves of the body rate."""
    roll, last = 0.0, len(nodes) - 1
    for node in range(last + 1):
        rotation = roll_rotation(roll)
        _, pitch_rate, yaw_rate = rotated(inverse(rotation), _rate(nodes, node))
        set_quaternion(nodes, node, product(quaternion_at(nodes, node), rotation))
        _set_rate(nodes, node, (rate, pitch_rate, yaw_rate))

        slew = _rate(nodes, min(node + 1, last))
        spare = math.sqrt(max(agility.body_rate_rad_s**2 - dot(slew, slew), 0.0))
        pace = clipped((rolls[min(node + 2, last)] - rolls[node]) / (2.0 * NODE_S), spare)
        miss = rolls[min(node + 1, last)] - roll - 0.5 * NODE_S * (rate + pace)
        wanted = clipped(pace + _closing_per_s(agility.roll_acceleration_rad_s2, abs(miss)) * miss, spare)
        change = clipped(wanted - rate, agility.roll_acceleration_rad_s2 * NODE_S)
        roll, rate = roll + NODE_S * (rate + 0.5 * change), rate + change


@kernel
def _closing_per_s(acceleration_rad_s2: float, miss_rad: float) -> float:
    """Halves a small miss at each node, and closes a large one no faster than half the acceleration can brake."""
    return min(0.5 / NODE_S, math.sqrt(acceleration_rad_s2 / miss_rad))


@borrowing
def _locate(reference: Reference, t_s: float) -> tuple[int, float]:
    node = min(max(int((t_s - reference.start_s) * (1.0 / NODE_S)), 0), len(reference.nodes) - 2)
    return node, t_s - reference.start_s - node * NODE_S


@borrowing
def _rate(nodes: Array, node: int) -> Vec3:
    return nodes[node, _RATE], nodes[node, _RATE + 1], nodes[node, _RATE + 2]


@kernel
def _set_rate(nodes: Array, node: int, rate_rad_s: Vec3) -> None:
    nodes[node, _RATE], nodes[node, _RATE + 1], nodes[node, _RATE + 2] = rate_rad_s
