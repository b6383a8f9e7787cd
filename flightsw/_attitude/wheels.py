"""Share a torque among the wheels that work, and notice one that does not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._attitude.agility import RAD_S_PER_RPM, SPANNING
from flightsw._attitude.rotations import NULL, plus
from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw._orbit.vectors import Array, Vec3, combine, cross, dot, scaled
from flightsw.messages import Platform

Wheels = NDArray[np.void]
"""What the controller remembers of each wheel."""

_WHEEL = np.dtype(
    [
        ("axis", float, 3),
        ("share", float, 3),  # its row of the pseudo-inverse of the working wheels' axes
        ("momentum_n_m_s", float),  # as its tachometer last read
        ("torque_n_m", float),  # as last commanded, on the wheel
        ("shortfall_n_m_s", float),  # momentum commanded lately that did not appear
        ("failed", bool),
    ],
    align=True,
)
_USABLE_SPEED = 0.95
_BALANCING_S = 600.0  # time constant with which spare wheels stop spinning against each other
_FORGETTING_S = 600.0
_SHORTFALL_S = 2.0  # at full torque; a wheel that owes more than this has failed
_DAMPING = 1e-9  # keeps the pseudo-inverse finite when the wheels no longer span space


class Drive(NamedTuple):
    """What all the wheels have in common."""

    n_m_s_per_rpm: float
    torque_n_m: float
    usable_n_m_s: float


def drive_of(platform: Platform) -> Drive:
    per_rpm = platform.wheel_inertia_kg_m2 * RAD_S_PER_RPM
    return Drive(per_rpm, float(platform.wheel_torque_n_m), _USABLE_SPEED * platform.wheel_limit_rpm * per_rpm)


def wheels_of(platform: Platform) -> Wheels:
    wheels = np.zeros(len(platform.wheel_axes), _WHEEL)
    wheels["axis"] = platform.wheel_axes
    return wheels


@borrowing
def read_tachometers(drive: Drive, wheels: Wheels, speeds_rpm: Array, span_s: float) -> tuple[Vec3, bool]:
    """The wheels' momentum in body axes, and whether one has just been found not to obey over the last `span_s`."""
    total, found = NULL, False
    for index in range(len(wheels)):
        wheel, momentum = wheels[index], drive.n_m_s_per_rpm * speeds_rpm[index]
        owed = wheel["torque_n_m"] * span_s - (momentum - wheel["momentum_n_m_s"]) if span_s > 0.0 else 0.0
        wheel["shortfall_n_m_s"] = (1.0 - span_s * (1.0 / _FORGETTING_S)) * wheel["shortfall_n_m_s"] + owed
        wheel["momentum_n_m_s"] = momentum
        if abs(wheel["shortfall_n_m_s"]) > _SHORTFALL_S * drive.torque_n_m and not wheel["failed"]:
            wheel["failed"] = found = True
        total = combine(1.0, total, momentum, _vector(wheel["axis"]))
    return total, found


@kernel
def share_out(wheels: Wheels) -> bool:
    """Give each working wheel its share of any torque, and say whether together they span space."""
    x, y, z = (_DAMPING, 0.0, 0.0), (0.0, _DAMPING, 0.0), (0.0, 0.0, _DAMPING)
    for index in range(len(wheels)):
        axis = NULL if wheels[index]["failed"] else _vector(wheels[index]["axis"])
        x, y, z = plus(x, scaled(axis[0], axis)), plus(y, scaled(axis[1], axis)), plus(z, scaled(axis[2], axis))
    determinant = dot(x, cross(y, z))
    for index in range(len(wheels)):
        wheel = wheels[index]
        axis = NULL if wheel["failed"] else scaled(1.0 / determinant, _vector(wheel["axis"]))
        share = dot(axis, cross(y, z)), dot(axis, cross(z, x)), dot(axis, cross(x, y))
        wheel["share"][0], wheel["share"][1], wheel["share"][2] = share
    return determinant > SPANNING


@borrowing
def allocate(drive: Drive, wheels: Wheels, torque_n_m: Vec3, hold_s: float, motor_n_m: Array) -> None:
    """Fill in the motor torques that put `torque_n_m` on the body, or as much of it as they can."""
    stored = NULL
    for index in range(len(wheels)):
        if not wheels[index]["failed"]:
            stored = combine(1.0, stored, wheels[index]["momentum_n_m_s"], _vector(wheels[index]["axis"]))
    # Draining every wheel, and handing back the sum by shares, evens them out with no torque on the body.
    shared, near_a_limit = combine(1.0 / _BALANCING_S, stored, -1.0, torque_n_m), False
    safe_n_m_s = drive.usable_n_m_s - drive.torque_n_m * hold_s
    for index in range(len(wheels)):
        wheel = wheels[index]
        drain = 0.0 if wheel["failed"] else wheel["momentum_n_m_s"] * (1.0 / _BALANCING_S)
        motor_n_m[index] = wheel["torque_n_m"] = motor = dot(_vector(wheel["share"]), shared) - drain
        near_a_limit |= (abs(motor) > drive.torque_n_m) | (abs(wheel["momentum_n_m_s"]) > safe_n_m_s)
    if near_a_limit:
        _saturate(drive, wheels, hold_s, motor_n_m)


@borrowing
def delivered_n_m(wheels: Wheels) -> Vec3:
    """What the last allocation puts on the body."""
    total = NULL
    for index in range(len(wheels)):
        total = combine(1.0, total, -wheels[index]["torque_n_m"], _vector(wheels[index]["axis"]))
    return total


@borrowing
def _saturate(drive: Drive, wheels: Wheels, hold_s: float, motor_n_m: Array) -> None:
    """Scale all the torques alike, which keeps their direction, and let no wheel speed up past its limit."""
    strongest = drive.torque_n_m
    for index in range(len(wheels)):
        strongest = max(strongest, abs(motor_n_m[index]))
    for index in range(len(wheels)):
        wheel, motor = wheels[index], drive.torque_n_m / strongest * motor_n_m[index]
        momentum = wheel["momentum_n_m_s"] + motor * hold_s
        if abs(momentum) > drive.usable_n_m_s and motor * momentum > 0.0:
            motor = 0.0
        motor_n_m[index] = wheel["torque_n_m"] = motor


@borrowing
def _vector(field: Array) -> Vec3:
    return field[0], field[1], field[2]
