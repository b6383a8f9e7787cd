"""An extended Kalman filter over the orbit, the mass and the thrust scale. Every step returns a new estimate."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from flightsw._navigation.changes import Onsets, likeliest_change
from flightsw._navigation.coordinates import (
    AXIS,
    MASS,
    ORBIT,
    PHASE,
    SCALE,
    SIZE,
    F,
    G,
    H,
    K,
    from_coordinates,
    to_coordinates,
)
from flightsw._navigation.fixes import difference, measurement
from flightsw._navigation.linearisation import position_variance_km2, process_noise, transitions
from flightsw._navigation.noise import disturbances_of, tesseral_ripple
from flightsw._orbit.constants import EARTH_KM
from flightsw._orbit.elements import perigee_km, to_cartesian, to_keplerian
from flightsw._orbit.model import Model, State, model_of
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array
from flightsw.messages import Fix, Setup

SURPRISE_GATE = 40.0
"""A fix whose squared Mahalanobis distance is above this (one in two million by chance) contradicts the estimate."""

_FIRST_SCALE_SIGMA = 0.03
_SCALE_RANGE = (1e-4, 2.0)
_MILD_SURPRISE = 200.0  # up to here, a force that the noise model underrates is likelier than a wild fix
_ONSET_SPACING_S = 3600.0  # however long a tick is
_ONSETS_KEPT_S = 6.0 * 3600.0  # before a fix: a change that it was too coarse to show may show in the next


@dataclass(frozen=True)
class Estimate:
    state: State
    thrust_scale: float  # real thrust over the data sheet's
    covariance: Array  # of the filter's coordinates
    fix_s: float  # time of the last fix
    fired_s: float = 0.0  # how long the engine has been commanded on since then
    onsets: Onsets = field(default_factory=Onsets.none)

    @property
    def thrust_scale_sigma(self) -> float:
        return math.sqrt(self.covariance[SCALE, SCALE])


class Correction(NamedTuple):
    estimate: Estimate
    surprise: float  # squared Mahalanobis distance of the fix from the prediction; 6 on average
    misfit: float  # minus twice the fix's log likelihood, which compares predictions of unlike sigmas
    plausible: bool  # the surprise is mild, or a change of thrust explains it


class Filter:
    """The filter's constants for one flight, and the model that a thrust scale of 1 stands for at present."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.nominal = model_of(setup)
        self._sources = disturbances_of(setup)

    def model(self, thrust_scale: float) -> Model:
        return self.nominal._replace(thrust_kn=self.nominal.thrust_kn * thrust_scale)

    def start(self, t_s: float, fix: Fix) -> Estimate:
        """From the first fix, with the data sheet's mass and thrust and a full battery."""
        mass_kg = float(self._setup.vehicle.mass_kg)
        return self._from_fix(fix, t_s, mass_kg, self.nominal.battery_s, 1.0, _FIRST_SCALE_SIGMA)

    def start_again(self, estimate: Estimate, t_s: float, fix: Fix, scale_doubt: float = 0.0) -> Estimate:
        """The orbit from the fix alone, and the vehicle as it was estimated."""
        state, sigma = estimate.state, math.hypot(estimate.thrust_scale_sigma, scale_doubt)
        return self._from_fix(fix, t_s, state.mass_kg, state.battery_s, estimate.thrust_scale, sigma)

    def after_burn(self, estimate: Estimate, after: State, sigma_km_s: float) -> Estimate:
        """At the state that an impulse should give, with that error on each axis."""
        position_km, velocity_km_s = to_cartesian(after.orbit, after.longitude_rad)
        sigmas = {"position_sigma_m": 1e3 * position_sigma_km(estimate), "velocity_sigma_m_s": 1e3 * sigma_km_s}
        expected = Fix(position_km=position_km, velocity_km_s=velocity_km_s, t_s=after.t_s, **sigmas)
        return self.start_again(replace(estimate, state=after), after.t_s, expected)

    def refuelled(self, estimate: Estimate, added_kg: float) -> Estimate:
        """The error of the mass stays the same in kilograms, so that of its logarithm shrinks."""
        state, transition = estimate.state, np.eye(SIZE)
        mass_kg = min(state.mass_kg + added_kg, float(self._setup.vehicle.mass_kg))
        transition[MASS, MASS] = state.mass_kg / mass_kg
        covariance, onsets = transition @ estimate.covariance @ transition.T, estimate.onsets.through(transition)
        return replace(estimate, state=state._replace(mass_kg=mass_kg), covariance=covariance, onsets=onsets)

    def predict(self, estimate: Estimate, flown: Schedule, end: State) -> Estimate:
        """The estimate after `flown`, which takes its state to `end`."""
        scale = estimate.thrust_scale
        model = self.model(scale)
        knots, matrices = transitions(model, self.model(scale + 1e-3), scale, estimate.state, flown, _ONSET_SPACING_S)
        for piece in reversed(range(len(knots) - 1)):  # each is now from its knot to the end
            matrices[piece] = matrices[piece + 1] @ matrices[piece]
        transition = matrices[0]
        noise = process_noise(model, self._sources, estimate.state, flown)
        covariance = transition @ estimate.covariance @ transition.T + noise
        fired_s = float(np.diff(flown.t_s) @ flown.firing)
        onsets = estimate.onsets.through(transition)
        if fired_s:
            fires = np.logical_or.reduceat(flown.firing, knots)
            onsets = onsets.opened(flown.t_s[knots[fires]], matrices[fires, :, SCALE])
        return Estimate(end, scale, covariance, estimate.fix_s, estimate.fired_s + fired_s, onsets)

    def correct(self, estimate: Estimate, fix: Fix, wary: bool = False) -> Correction:
        """Take in a fix at the estimate's time. One that contradicts the estimate is believed.

        `wary` gives no credit to recent thrust, which a fault too small for this fix to prove may have spoilt.
        """
        state, onsets = estimate.state, estimate.onsets
        x = to_coordinates(state, estimate.thrust_scale)
        measured, noise = self._measurement(fix, state)
        residual = difference(measured, x[:ORBIT])
        reach = 5.0 * np.sqrt(np.abs(estimate.covariance.diagonal()[:ORBIT] + noise.diagonal()))
        covariance = self._curved(estimate, np.clip(residual, -reach, reach))
        spread = covariance[:ORBIT, :ORBIT] + noise
        surprise = float(residual @ np.linalg.solve(spread, residual))
        misfit = surprise + float(np.linalg.slogdet(spread)[1])

        if not surprise <= SURPRISE_GATE:
            covariance = self._curved(estimate, np.clip(residual, -reach - onsets.reach, reach + onsets.reach))
            spread = covariance[:ORBIT, :ORBIT] + noise
            change = likeliest_change(onsets, estimate.thrust_scale, residual, spread) if len(onsets.t_s) else None
            if change and change.surprise <= SURPRISE_GATE:
                x, covariance, onsets = x + change.shift, covariance + change.covariance, Onsets.none()
            elif surprise <= _MILD_SURPRISE:
                covariance[:ORBIT, :ORBIT] += np.diag(residual**2)
            else:
                most = float(np.linalg.norm(onsets.reach))
                scale_doubt = min(float(np.linalg.norm(residual)) / most, 0.5) if most else 0.0
                return Correction(self.start_again(estimate, state.t_s, fix, scale_doubt), surprise, misfit, False)
        elif wary and estimate.fired_s:
            effects = onsets.effects[:, :ORBIT]
            covariance[:ORBIT, :ORBIT] += effects.T @ effects / len(effects) + np.outer(residual, residual)
        return Correction(self._updated(state, x, covariance, onsets, measured, noise), surprise, misfit, True)

    def _updated(
        self, state: State, x: Array, covariance: Array, onsets: Onsets, measured: Array, noise: Array
    ) -> Estimate:
        """Kalman's update of the coordinates `x`, in Joseph's form."""
        gain = np.linalg.solve(covariance[:ORBIT, :ORBIT] + noise, covariance[:ORBIT]).T
        kept = np.eye(SIZE) - gain @ np.eye(ORBIT, SIZE)
        covariance = kept @ covariance @ kept.T + gain @ noise @ gain.T
        x = x + gain @ difference(measured, x[:ORBIT])
        scale = min(max(float(x[SCALE]), _SCALE_RANGE[0]), _SCALE_RANGE[1])
        mass_kg = state.mass_kg * math.exp(x[MASS] - math.log(state.mass_kg))
        state = from_coordinates(x, state.t_s, state.battery_s)
        state = state._replace(mass_kg=min(mass_kg, float(self._setup.vehicle.mass_kg)))
        onsets = onsets.since(state.t_s - _ONSETS_KEPT_S).through(kept)
        return Estimate(state, scale, 0.5 * (covariance + covariance.T), state.t_s, 0.0, onsets)

    def _from_fix(
        self, fix: Fix, t_s: float, mass_kg: float, battery_s: float, scale: float, scale_sigma: float
    ) -> Estimate:
        x, covariance = np.ones(SIZE), np.zeros((SIZE, SIZE))
        x[:ORBIT], covariance[:ORBIT, :ORBIT] = measurement(fix, self._setup.accuracy)
        state = from_coordinates(x, t_s, battery_s)._replace(mass_kg=mass_kg)
        covariance[AXIS, AXIS] += tesseral_ripple(self._sources, state) ** 2
        covariance[SCALE, SCALE] = scale_sigma**2
        return Estimate(state, scale, covariance, t_s)

    def _measurement(self, fix: Fix, state: State) -> tuple[Array, Array]:
        measured, noise = measurement(fix, self._setup.accuracy)
        noise[AXIS, AXIS] += tesseral_ripple(self._sources, state) ** 2
        return measured, noise

    def _curved(self, estimate: Estimate, error: Array) -> Array:
        """The covariance, with what linearising drops when the estimate is that far out."""
        covariance = estimate.covariance.copy()
        covariance[:ORBIT, :ORBIT] += np.diag(_curvature_error(self.nominal, estimate.state, error) ** 2)
        return covariance


def with_new_engine(estimate: Estimate) -> Estimate:
    """Its thrust may be as far from its data sheet's as the first one's might have been."""
    covariance = estimate.covariance.copy()
    covariance[SCALE, SCALE] += _FIRST_SCALE_SIGMA**2
    return replace(estimate, covariance=covariance)


def position_sigma_km(estimate: Estimate) -> float:
    """The root of the summed variances on three axes."""
    return math.sqrt(max(0.0, position_variance_km2(estimate.state, estimate.covariance)))


def element_sigmas(estimate: Estimate) -> dict[str, float]:
    """Upper bounds on the sigmas of the elements that a `Target` can name."""
    sigma = np.sqrt(np.abs(estimate.covariance.diagonal())).tolist()
    elements = to_keplerian(estimate.state.orbit)
    shape, tilt = math.hypot(sigma[F], sigma[G]), math.hypot(sigma[H], sigma[K])
    node_rad = tilt / max(math.tan(elements.i_rad / 2.0), 1e-12)
    return {
        "a_km": elements.a_km * sigma[AXIS],
        "e": shape,
        "i_deg": math.degrees(2.0 * tilt * math.cos(elements.i_rad / 2.0) ** 2),
        "raan_deg": math.degrees(node_rad),
        "argp_deg": math.degrees(shape / max(elements.e, 1e-12) + node_rad),
        "longitude_deg": math.degrees(sigma[PHASE] + 2.0 * shape),
    }


def _curvature_error(model: Model, state: State, residual: Array) -> Array:
    """The second-order terms that linearising drops: of the errors themselves, and of J2's short periods in phase."""
    phase_rad = abs(residual[PHASE])
    ripple = model.j2 * (EARTH_KM / perigee_km(state.orbit)) ** 2 * min(3.0 * phase_rad, 1.0) ** 2
    size = np.full(ORBIT, np.abs(residual[:PHASE]).max())
    size[PHASE] = 0.1 * phase_rad
    error: Array = min(phase_rad, 1.0) * size + ripple
    return error
