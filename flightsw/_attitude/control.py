"""One step of attitude control, from sensors to actuators. The flight app and the simulator's loop both call it."""

import math
from typing import NamedTuple

from flightsw._attitude.estimator import Estimate, Reading, updated
from flightsw._attitude.reference import Reference, goal_at, rate_at
from flightsw._attitude.rotations import THRUST_AXIS, Matrix, clipped, inverse, minus, plus, product, rotated, times
from flightsw._attitude.tracking import Gains, wanted_acceleration
from flightsw._attitude.unloading import Unloading, dumping_n_m, engine_shift_m
from flightsw._attitude.wheels import Drive, Wheels, allocate, delivered_n_m, read_tachometers, share_out
from flightsw._borrowing import borrowing
from flightsw._orbit.vectors import Array, Vec3, cross, scaled

_CUT_RAD, _RESUME_RAD = math.radians(3.0), math.radians(0.45)  # of the thrust axis; the first is Kalabić's bound


class Design(NamedTuple):
    """All that stays the same through a flight."""

    inertia_kg_m2: Matrix
    gains: Gains
    drive: Drive
    unloading: Unloading
    jet_torque_n_m: float


class Memory(NamedTuple):
    """What one step hands to the next, beside the wheels' records."""

    estimate: Estimate
    on_target: bool
    dumping: bool
    crippled: bool  # the working wheels no longer span space


class Demand(NamedTuple):
    """What holds through the step, beside the wheels' motor torques."""

    jet_n_m: Vec3
    engine_shift_m: Vec3
    may_fire: bool


@borrowing
def control(
    design: Design,
    reference: Reference,
    memory: Memory,
    wheels: Wheels,
    reading: Reading,
    speeds_rpm: Array,
    motor_n_m: Array,
) -> tuple[Memory, Demand]:
    """Also updates `wheels`, and fills in `motor_n_m`."""
    stored, failure = read_tachometers(design.drive, wheels, speeds_rpm, reading.t_s - memory.estimate.t_s)
    crippled = not share_out(wheels) if failure else memory.crippled
    estimate, goal = updated(memory.estimate, reading), goal_at(reference, reading.t_s)

    error = product(inverse(goal.attitude), estimate.attitude)
    speeding = scaled(1.0 / reading.hold_s, minus(rate_at(reference, reading.t_s + reading.hold_s), goal.rate_rad_s))
    acceleration = wanted_acceleration(design.gains, error, estimate.rate_rad_s, goal.rate_rad_s, speeding)
    momentum = plus(times(design.inertia_kg_m2, estimate.rate_rad_s), stored)
    torque = plus(times(design.inertia_kg_m2, acceleration), cross(estimate.rate_rad_s, momentum))

    jets, dumping = dumping_n_m(design.unloading, momentum, memory.dumping)
    allocate(design.drive, wheels, minus(torque, jets), reading.hold_s, motor_n_m)
    if crippled:  # the jets keep the panels on the Sun
        x, y, z = minus(torque, delivered_n_m(wheels))
        jets = clipped(x, design.jet_torque_n_m), clipped(y, design.jet_torque_n_m), clipped(z, design.jet_torque_n_m)

    room_rad = (_CUT_RAD if memory.on_target else _RESUME_RAD) - goal.lag_rad
    on_target = room_rad > 0.0 and rotated(error, THRUST_AXIS)[0] > 1.0 - 0.5 * room_rad**2
    demand = Demand(jets, engine_shift_m(design.unloading, momentum), on_target and not crippled)
    return Memory(estimate, on_target, dumping, crippled), demand
