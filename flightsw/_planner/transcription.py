"""The osculating motion on a grid of true longitudes.

The controls are a thrust axis at each node, in the slew limit's frame, and a throttle over each interval. Between
nodes the axis turns steadily in time. Shadow scales an interval's thrust by the part of it that has power.
"""

import math
from typing import NamedTuple

import numpy as np

from flightsw._kernels import inlined, kernel
from flightsw._orbit.elements import Equinoctial, radius_km, shifted, to_rtn, triad
from flightsw._orbit.forces import perturbation_rtn
from flightsw._orbit.gauss import element_rates, longitude_rate
from flightsw._orbit.model import Model
from flightsw._orbit.sky import Sky, shadow_depth, sky_at
from flightsw._orbit.vectors import Array, Vec3, combine, row, slerp, unit

# Columns of a node's state: five elements, then these.
TIME, MASS, BATTERY, STATES = 5, 6, 7, 8


class Controls(NamedTuple):
    longitude_rad: Array
    axis: Array
    throttle: Array
    orbit_frame: bool


class Node(NamedTuple):
    orbit: Equinoctial
    t_s: float
    mass_kg: float
    battery_s: float


class Interval(NamedTuple):
    """What a step needs that a small change of the state leaves alone."""

    width_rad: float
    cos_l: Vec3  # at the start, the middle and the end
    sin_l: Vec3
    axes: tuple[Vec3, Vec3, Vec3]
    middle: float  # the part of the duration that has passed at the middle longitude
    duration_s: float  # in a Keplerian coast
    sky: Sky
    orbit_frame: bool


@kernel
def simulate(model: Model, start: Array, controls: Controls) -> tuple[Array, Array]:
    """The state at each node, and each interval's velocity change at full throttle in km/s."""
    count = len(controls.throttle)
    states, pushes = np.empty((count + 1, STATES)), np.empty(count)
    node = node_of(start)
    store(node, states[0])
    for index in range(count):
        interval = interval_of(model, node, controls, index)
        node, pushes[index] = _step(model, interval, node, controls.throttle[index])
        store(node, states[index + 1])
    return states, pushes


@kernel
def interval_of(model: Model, node: Node, controls: Controls, index: int) -> Interval:
    first, last = controls.longitude_rad[index], controls.longitude_rad[index + 1]
    cos_l = math.cos(first), math.cos(0.5 * (first + last)), math.cos(last)
    sin_l = math.sin(first), math.sin(0.5 * (first + last)), math.sin(last)
    early = 1.0 / longitude_rate(node.orbit, cos_l[0], sin_l[0], 0.0)
    middle = 1.0 / longitude_rate(node.orbit, cos_l[1], sin_l[1], 0.0)
    late = 1.0 / longitude_rate(node.orbit, cos_l[2], sin_l[2], 0.0)
    simpson = early + 4.0 * middle + late
    duration_s = simpson * (last - first) / 6.0
    sky = sky_at(model, node.t_s + 0.5 * duration_s)
    passed = (5.0 * early + 8.0 * middle - late) / (4.0 * simpson)
    start_axis, end_axis = row(controls.axis, index), row(controls.axis, index + 1)
    axes = start_axis, slerp(start_axis, end_axis, passed), end_axis
    return Interval(last - first, cos_l, sin_l, axes, passed, duration_s, sky, controls.orbit_frame)


@kernel
def powered(model: Model, interval: Interval, node: Node, throttle: float) -> tuple[float, float]:
    """The part of the interval in which the engine has power, and the battery's firing time at its end."""
    dusk, dawn = _dark_part(model, interval, node.orbit)
    before_s, after_s = dusk * interval.duration_s, (1.0 - dawn) * interval.duration_s
    battery_s = min(model.battery_s, node.battery_s + model.recharge * before_s)
    stored_s = min((dawn - dusk) * interval.duration_s, battery_s)
    battery_s = min(model.battery_s, battery_s - throttle * stored_s + model.recharge * after_s)
    return (before_s + stored_s + after_s) / interval.duration_s, battery_s


@inlined
def slopes(model: Model, interval: Interval, node: Node, point: int, thrust_kn: float) -> tuple[Equinoctial, float]:
    """At one of the interval's three points: the elements' rates in time, and the seconds per radian."""
    cos_l, sin_l, axis = interval.cos_l[point], interval.sin_l[point], interval.axes[point]
    frame = triad(node.orbit, cos_l, sin_l)
    natural = perturbation_rtn(model, interval.sky, node.orbit, cos_l, sin_l, frame, node.mass_kg)
    push = combine(1.0, natural, thrust_kn / node.mass_kg, axis if interval.orbit_frame else to_rtn(frame, axis))
    return element_rates(node.orbit, cos_l, sin_l, push), 1.0 / longitude_rate(node.orbit, cos_l, sin_l, push[2])


@kernel
def _step(model: Model, interval: Interval, node: Node, throttle: float) -> tuple[Node, float]:
    """One Runge-Kutta step in longitude; and the interval's velocity change at full throttle."""
    part, battery_s = powered(model, interval, node, throttle)
    end, stage, thrust_kn = node, node, model.thrust_kn * throttle * part
    for point, weight, onward in ((0, 1.0, 0.5), (1, 2.0, 0.5), (1, 2.0, 1.0), (2, 1.0, 0.0)):
        rates, pace_s = slopes(model, interval, stage, point, thrust_kn)
        end = _moved(end, rates, thrust_kn / model.exhaust_km_s, weight * interval.width_rad / 6.0 * pace_s)
        stage = _moved(node, rates, thrust_kn / model.exhaust_km_s, onward * interval.width_rad * pace_s)
    return Node(end.orbit, end.t_s, end.mass_kg, battery_s), model.thrust_kn / node.mass_kg * part * interval.duration_s


@kernel
def _dark_part(model: Model, interval: Interval, orbit: Equinoctial) -> tuple[float, float]:
    """Between which fractions of the interval the parabola through three samples of the shadow's depth is positive."""
    if not model.shadow:
        return 1.0, 1.0
    x, y, _ = to_rtn(triad(orbit, 1.0, 0.0), unit(interval.sky.sun_km))
    if x * interval.cos_l[1] + y * interval.sin_l[1] > 0.2:
        return 1.0, 1.0
    early = _depth(model, interval, orbit, x, y, 0)
    middle = _depth(model, interval, orbit, x, y, 1)
    late = _depth(model, interval, orbit, x, y, 2)
    slope, bend = 4.0 * middle - 3.0 * early - late, 2.0 * (early + late) - 4.0 * middle
    discriminant = slope * slope - 4.0 * bend * early
    if discriminant <= 0.0 or min(early, late) > 0.0:
        return 0.0 if early > 0.0 else 1.0, 1.0
    rising, falling = -2.0 * early / (slope + math.sqrt(discriminant)), -2.0 * early / (slope - math.sqrt(discriminant))
    dusk = 0.0 if early > 0.0 else rising if 0.0 <= rising < 1.0 else 1.0
    return dusk, falling if dusk <= falling < 1.0 else 1.0


@kernel
def _depth(model: Model, interval: Interval, orbit: Equinoctial, sun_x: float, sun_y: float, point: int) -> float:
    cos_l, sin_l = interval.cos_l[point], interval.sin_l[point]
    return shadow_depth(model, radius_km(orbit, cos_l, sin_l), sun_x * cos_l + sun_y * sin_l)


@kernel
def _moved(node: Node, rates: Equinoctial, flow_kg_s: float, seconds: float) -> Node:
    orbit = shifted(node.orbit, rates, seconds)
    return Node(orbit, node.t_s + seconds, node.mass_kg - flow_kg_s * seconds, node.battery_s)


@kernel
def node_of(state: Array) -> Node:
    orbit = Equinoctial(state[0], state[1], state[2], state[3], state[4])
    return Node(orbit, state[TIME], state[MASS], state[BATTERY])


@kernel
def store(node: Node, state: Array) -> None:
    state[0], state[1], state[2], state[3], state[4] = node.orbit
    state[TIME], state[MASS], state[BATTERY] = node.t_s, node.mass_kg, node.battery_s
