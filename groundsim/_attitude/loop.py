"""The loop of sensors, controller and body, one step at a time or compiled whole. Both run the same kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._attitude.control import Demand, Design, Memory, control
from flightsw._attitude.estimator import Reading
from flightsw._attitude.reference import Reference
from flightsw._attitude.wheels import Wheels
from flightsw._borrowing import borrowing
from groundsim._attitude.history import ATTITUDE, JETS, MAY_FIRE, RATE, WHEELS, spin_in
from groundsim._attitude.sensors import sensed
from groundsim._truth.body import RPM_PER_RAD_S, Body, Rotors, Spin, spun, wheel_rad_s
from groundsim._truth.torques import Levers, natural_n_m, propulsive_n_m, surroundings_at
from groundsim._truth.vectors import plus

Array = NDArray[np.float64]


class Stretch(NamedTuple):
    """The true side of the loop through one profile."""

    body: Body
    levers: Levers
    rotors: Rotors
    times_s: Array  # at which the steps start, and the last one ends
    errors: Array  # of the sensors, at each step
    surroundings: Array  # for each run of `surveyed_steps`
    surveyed_steps: int
    history: Array  # filled in step by step


@borrowing
def run_loop(
    stretch: Stretch, design: Design, reference: Reference, memory: Memory, wheels: Wheels, motor_n_m: Array
) -> Memory:
    """`motor_n_m` is room for a torque for each wheel."""
    for step in range(len(stretch.errors)):
        reading, speeds_rpm = sense(stretch, step), stretch.history[step, WHEELS:]
        memory, demand = control(design, reference, memory, wheels, reading, speeds_rpm, motor_n_m)
        actuate(stretch, step, motor_n_m, demand)
    return memory


@borrowing
def sense(stretch: Stretch, step: int) -> Reading:
    """The tracker and the gyro. The tachometers are exact, so their readings are those in the history."""
    t_s = stretch.times_s[step]
    return sensed(spin_in(stretch.history, step), stretch.errors, step, t_s, stretch.times_s[step + 1] - t_s)


@borrowing
def actuate(stretch: Stretch, step: int, motor_n_m: Array, demand: Demand) -> None:
    body, levers, history, spin = stretch.body, stretch.levers, stretch.history, spin_in(stretch.history, step)
    around = surroundings_at(stretch.surroundings, step // stretch.surveyed_steps)
    span_s = stretch.times_s[step + 1] - stretch.times_s[step]
    natural = natural_n_m(body.inertia_kg_m2, levers, spin, span_s, around)
    thrust_n = around.thrust_n if demand.may_fire else 0.0
    torque = plus(natural, propulsive_n_m(levers, thrust_n, demand.engine_shift_m, demand.jet_n_m))
    history[step, MAY_FIRE] = demand.may_fire
    history[step, JETS] = span_s * (abs(demand.jet_n_m[0]) + abs(demand.jet_n_m[1]) + abs(demand.jet_n_m[2]))
    record(history, step + 1, body, stretch.rotors, spun(body, stretch.rotors, spin, motor_n_m, torque, span_s))


@borrowing
def record(history: Array, step: int, body: Body, rotors: Rotors, spin: Spin) -> None:
    for index in range(4):
        history[step, ATTITUDE + index] = spin.attitude[index]
    for index in range(3):
        history[step, RATE + index] = spin.rate_rad_s[index]
    for index in range(len(rotors)):
        history[step, WHEELS + index] = RPM_PER_RAD_S * wheel_rad_s(body, rotors, index, spin.rate_rad_s)
