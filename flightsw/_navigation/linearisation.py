"""How errors in the filter's coordinates grow over a flown schedule."""

import math

import numpy as np
from numpy.typing import NDArray

from flightsw._kernels import kernel
from flightsw._navigation.coordinates import (
    AXIS,
    MASS,
    ORBIT,
    PHASE,
    SCALE,
    SIZE,
    from_coordinates,
    to_coordinates,
)
from flightsw._navigation.noise import SCALE_WALK_PER_S, Densities, Disturbances, noise_densities
from flightsw._orbit.elements import (
    mean_motion_rad_s,
    shifted,
    to_cartesian,
    to_rtn,
    triad,
    velocity_rtn,
)
from flightsw._orbit.gauss import element_rates, longitude_rate
from flightsw._orbit.model import Model, State
from flightsw._orbit.propagator import Schedule, advance, propagate, step_end_s
from flightsw._orbit.vectors import Array, Vec3, combine, dot, row, scaled, set_row, slerp, unit

_NUDGE = 1e-6
_NUDGE_KM_S = 1e-6
_RTN = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@kernel
def transitions(
    model: Model, stronger: Model, thrust_scale: float, state: State, flown: Schedule, piece_s: float
) -> tuple[NDArray[np.int64], Array]:
    """Cut the schedule at knots, into pieces of up to `piece_s`. Returns each one's first knot and transition matrix.

    `stronger` is `model` with a little more thrust.
    """
    last = len(flown.t_s) - 1
    knots, matrices, count, first = np.empty(last + 1, np.int64), np.zeros((last + 1, SIZE, SIZE)), 0, 0
    while first < last or count == 0:
        end = min(first + 1, last)
        while end < last and flown.t_s[end + 1] - flown.t_s[first] <= piece_s:
            end += 1
        times, axes = flown.t_s[first : end + 1], flown.axis[first : end + 1]
        piece = Schedule(times, axes, flown.firing[first:end], flown.orbit_frame)
        state = _fill_transition(matrices[count], model, stronger, thrust_scale, state, piece)
        knots[count], count, first = first, count + 1, end
    return knots[:count], matrices[:count]


@kernel
def _fill_transition(
    matrix: Array, model: Model, stronger: Model, thrust_scale: float, state: State, flown: Schedule
) -> State:
    """By forward differences through the onboard propagator. Returns the state at the last knot."""
    start, reached = to_coordinates(state, thrust_scale), propagate(model, state, flown)
    end = to_coordinates(reached, thrust_scale)
    for column in range(ORBIT):
        x = start.copy()
        x[column] += _NUDGE
        moved = to_coordinates(propagate(model, from_coordinates(x, state.t_s, 0.0), flown), thrust_scale)
        for i in range(ORBIT):
            matrix[i, column] = (moved[i] - end[i]) / _NUDGE
    moved = to_coordinates(propagate(stronger, state, flown), thrust_scale)
    matrix[MASS, MASS] = matrix[SCALE, SCALE] = 1.0
    for i in range(SCALE):
        per_relative_thrust = (moved[i] - end[i]) / (stronger.thrust_kn / model.thrust_kn - 1.0)
        matrix[i, SCALE] = per_relative_thrust / thrust_scale
        matrix[i, MASS] -= per_relative_thrust  # only thrust over mass acts
    return reached


@kernel
def process_noise(model: Model, sources: Disturbances, state: State, flown: Schedule) -> Array:
    """The covariance that unmodelled accelerations add by the last knot."""
    noise = np.zeros((SIZE, SIZE))
    for span in range(len(flown.firing)):
        start_s, end_s, firing = flown.t_s[span], flown.t_s[span + 1], flown.firing[span]
        axis = row(flown.axis, span)
        while state.t_s < end_s:
            until_s = step_end_s(state, end_s)
            step_s, before = until_s - state.t_s, axis
            axis = slerp(row(flown.axis, span), row(flown.axis, span + 1), (until_s - start_s) / (end_s - start_s))
            state = advance(model, state, until_s, before, axis, firing, flown.orbit_frame)
            _add_step(noise, noise_densities(model, sources, state, firing), state, axis, flown, step_s)
            if firing:
                noise[SCALE, SCALE] += SCALE_WALK_PER_S * step_s
    return noise


@kernel
def position_variance_km2(state: State, covariance: Array) -> float:
    """Summed over three axes."""
    x, slopes = to_coordinates(state, 1.0), np.empty((ORBIT, 3))
    here_km = to_cartesian(state.orbit, state.longitude_rad)[0]
    for i in range(ORBIT):
        x[i] += _NUDGE
        moved = from_coordinates(x, 0.0, 0.0)
        x[i] -= _NUDGE
        there_km = to_cartesian(moved.orbit, moved.longitude_rad)[0]
        set_row(slopes, i, combine(1.0 / _NUDGE, there_km, -1.0 / _NUDGE, here_km))
    variance = 0.0
    for i in range(ORBIT):
        for j in range(ORBIT):
            variance += covariance[i, j] * dot(row(slopes, i), row(slopes, j))
    return variance


@kernel
def _add_step(noise: Array, densities: Densities, state: State, axis: Vec3, flown: Schedule, step_s: float) -> None:
    """Add one step's random changes of velocity, carried to the last knot by two-body motion."""
    orbit, cos_l, sin_l = state.orbit, math.cos(state.longitude_rad), math.sin(state.longitude_rad)
    effects = _kick_effects(state, flown.t_s[-1] - state.t_s)
    thrust = axis if flown.orbit_frame else to_rtn(triad(orbit, cos_l, sin_l), axis)
    track = unit(velocity_rtn(orbit, cos_l, sin_l))
    _add_kicks(noise, effects, thrust, densities.along_thrust * step_s, densities.across_thrust * step_s)
    _add_kicks(noise, effects, track, densities.along_track * step_s, densities.across_track * step_s)


@kernel
def _kick_effects(state: State, left_s: float) -> Array:
    """The change of each orbit coordinate per km/s, radial, transverse and normal, `left_s` later."""
    orbit, cos_l, sin_l = state.orbit, math.cos(state.longitude_rad), math.sin(state.longitude_rad)
    before, effects = to_coordinates(state, 1.0), np.empty((ORBIT, 3))
    for column in range(3):
        kick = scaled(_NUDGE_KM_S, _RTN[column])
        twist_rad = longitude_rate(orbit, cos_l, sin_l, kick[2]) - longitude_rate(orbit, cos_l, sin_l, 0.0)
        kicked = shifted(orbit, element_rates(orbit, cos_l, sin_l, kick), 1.0)
        after = to_coordinates(State(state.t_s, kicked, state.longitude_rad + twist_rad, state.mass_kg, 0.0), 1.0)
        for i in range(ORBIT):
            effects[i, column] = (after[i] - before[i]) / _NUDGE_KM_S
        effects[PHASE, column] -= 1.5 * mean_motion_rad_s(orbit) * left_s * effects[AXIS, column]
    return effects


@kernel
def _add_kicks(noise: Array, effects: Array, direction_rtn: Vec3, along_km2_s2: float, across_km2_s2: float) -> None:
    """For changes of velocity with one variance along a direction, and another on both axes across it."""
    for i in range(ORBIT):
        for j in range(ORBIT):
            first, second = row(effects, i), row(effects, j)
            along = dot(first, direction_rtn) * dot(second, direction_rtn)
            noise[i, j] += along_km2_s2 * along + across_km2_s2 * (dot(first, second) - along)
