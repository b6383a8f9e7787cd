"""How the state at the end of each interval depends on the state at its start and on its controls.

The controls act through Gauss's equations, which Simpson's rule integrates. What the state changes is small, so one
sample at the interval's middle gives that, to second order in the interval's width.
"""

import numpy as np

from flightsw._kernels import inlined, kernel
from flightsw._orbit.elements import Equinoctial, shifted, to_rtn, triad
from flightsw._orbit.gauss import element_rates, longitude_rate
from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Array, Vec3, combine, cross, dot, row, scaled, set_row
from flightsw._planner.band import Indices
from flightsw._planner.sphere import Path
from flightsw._planner.transcription import (
    BATTERY,
    MASS,
    STATES,
    TIME,
    Controls,
    Interval,
    Node,
    interval_of,
    node_of,
    powered,
    slopes,
    store,
)

# Columns of an interval's controls: two tangent steps of the axis at its start, two at its end, and the throttle.
START, END, THROTTLE, CONTROLS = 0, 2, 4, 5

_STATE_STEPS = (1e-3, 1e-7, 1e-7, 1e-7, 1e-7, 0.0, 1e-3, 1e-2)
_THROTTLE_STEP = 1e-4


@kernel
def linearise(model: Model, states: Array, controls: Controls, path: Path) -> Array:
    """For each interval, the end state's derivative by each state and each control, in that order.

    The axes' derivatives are those at full throttle, by steps along the path's tangents.
    """
    count = len(controls.throttle)
    jacobians, direct = np.empty((count, STATES + CONTROLS, STATES)), np.zeros((STATES + CONTROLS, STATES))
    moved, here, turned = np.empty(STATES), np.empty(STATES), np.zeros((3 * CONTROLS, 3))
    for index in range(count):
        node, end, throttle = node_of(states[index]), node_of(states[index + 1]), controls.throttle[index]
        interval = interval_of(model, node, controls, index)
        half = shifted(shifted(Equinoctial(0.0, 0.0, 0.0, 0.0, 0.0), end.orbit, 0.5), node.orbit, -0.5)
        store(_change(model, interval, node, half, throttle), here)
        for column in range(STATES):
            if column != TIME and (column != BATTERY or model.battery_s > 0.0):
                store(node, moved)
                moved[column] += _STATE_STEPS[column]
                store(_change(model, interval, node_of(moved), half, throttle), moved)
                for state in range(STATES):
                    direct[column, state] = (moved[state] - here[state]) * (1.0 / _STATE_STEPS[column])
        _turn_axes(interval, row(path.tangents[index], 1), path.bend[index, 0], path.bend[index, 1], turned)
        middle = Node(shifted(node.orbit, half, 1.0), node.t_s, 0.5 * (node.mass_kg + end.mass_kg), node.battery_s)
        _by_controls(model, interval, node, middle, throttle, turned, direct[STATES:])
        _carry_to_end(direct, jacobians[index])
    return jacobians


@kernel
def sweep(jacobians: Array, nodes: Indices, gradients: Array) -> Array:
    """By the adjoint: the derivative, by every control, of each function that has a gradient at one node's state."""
    sensitivity = np.zeros((len(nodes), len(jacobians), CONTROLS))
    adjoints, earlier = gradients.copy(), np.empty(STATES + CONTROLS)
    for index in range(len(jacobians) - 1, -1, -1):
        for each in range(len(nodes)):
            if index < nodes[each]:
                for column in range(STATES + CONTROLS):
                    total = 0.0
                    for state in range(STATES):
                        total += jacobians[index, column, state] * adjoints[each, state]
                    earlier[column] = total
                for state in range(STATES):
                    adjoints[each, state] = earlier[state]
                for control in range(CONTROLS):
                    sensitivity[each, index, control] = earlier[STATES + control]
    return sensitivity


@kernel
def _change(model: Model, interval: Interval, node: Node, half: Equinoctial, throttle: float) -> Node:
    """Of the state over the interval, by the rates at its middle, where the orbit has moved by `half`."""
    part, battery_s = powered(model, interval, node, throttle)
    orbit, thrust_kn = shifted(node.orbit, half, 1.0), model.thrust_kn * throttle * part
    rates, pace_s = slopes(model, interval, Node(orbit, node.t_s, node.mass_kg, node.battery_s), 1, thrust_kn)
    early = 1.0 / longitude_rate(orbit, interval.cos_l[0], interval.sin_l[0], 0.0)
    late = 1.0 / longitude_rate(orbit, interval.cos_l[2], interval.sin_l[2], 0.0)
    seconds = (early + 4.0 * pace_s + late) * interval.width_rad / 6.0
    change = shifted(Equinoctial(0.0, 0.0, 0.0, 0.0, 0.0), rates, pace_s * interval.width_rad)
    return Node(change, seconds, -thrust_kn / model.exhaust_km_s * seconds, battery_s - node.battery_s)


@inlined
def _turn_axes(interval: Interval, pole: Vec3, cos_bend: float, sin_bend: float, turned: Array) -> None:
    """Fill in how each control moves the thrust at the interval's three points. The axis turns about `pole`."""
    (first, middle, last), passed = interval.axes, interval.middle
    leaving, passing, arriving = cross(pole, first), cross(pole, middle), cross(pole, last)
    sine = dot(last, leaving)
    early, late = (dot(last, passing) / sine, dot(middle, leaving) / sine) if sine > 1e-4 else (1.0 - passed, passed)
    set_row(turned, START, leaving)
    set_row(turned, START + 1, pole)
    set_row(turned, CONTROLS + START, scaled(1.0 - passed, passing))
    set_row(turned, CONTROLS + START + 1, scaled(early, pole))
    for column, along, across in ((END, cos_bend, -sin_bend), (END + 1, sin_bend, cos_bend)):
        set_row(turned, CONTROLS + column, combine(along * passed, passing, across * late, pole))
        set_row(turned, 2 * CONTROLS + column, combine(along, arriving, across, pole))
    for point in range(3):
        set_row(turned, point * CONTROLS + THROTTLE, interval.axes[point])


@inlined
def _by_controls(
    model: Model, interval: Interval, node: Node, middle: Node, throttle: float, turned: Array, direct: Array
) -> None:
    """Fill in what each control does to the state within the interval."""
    part, battery_s = powered(model, interval, node, throttle)
    for column in range(CONTROLS):
        for state in range(STATES):
            direct[column, state] = 0.0
    for point in range(3):
        cos_l, sin_l = interval.cos_l[point], interval.sin_l[point]
        frame, turning = triad(middle.orbit, cos_l, sin_l), longitude_rate(middle.orbit, cos_l, sin_l, 0.0)
        seconds = (4.0 if point == 1 else 1.0) * interval.width_rad / (6.0 * turning)
        for column in range(CONTROLS):
            push = scaled(model.thrust_kn * part / middle.mass_kg, row(turned, point * CONTROLS + column))
            push = push if interval.orbit_frame else to_rtn(frame, push)
            for state, rate in enumerate(element_rates(middle.orbit, cos_l, sin_l, push)):
                direct[column, state] += seconds * rate
            direct[column, TIME] += seconds / turning * (turning - longitude_rate(middle.orbit, cos_l, sin_l, push[2]))
        direct[THROTTLE, MASS] -= seconds * model.thrust_kn * part / model.exhaust_km_s
    if model.battery_s > 0.0:
        spent_s = powered(model, interval, node, throttle + _THROTTLE_STEP)[1] - battery_s
        direct[THROTTLE, BATTERY] = spent_s / _THROTTLE_STEP


@inlined
def _carry_to_end(direct: Array, jacobian: Array) -> None:
    """Each direct change acts, on average, over half of the interval. The battery's is that of the whole step."""
    for column in range(STATES + CONTROLS):
        for state in range(BATTERY):
            later = 0.0
            for between in range(BATTERY):
                later += direct[column, between] * direct[between, state]
            jacobian[column, state] = direct[column, state] + 0.5 * later
        jacobian[column, BATTERY] = direct[column, BATTERY]
    for state in range(STATES):
        jacobian[state, state] += 1.0
