"""Can a change of thrust explain a fix that contradicts the estimate?

A generalised likelihood ratio test. The filter carries the error that a unit step of the thrust scale would have left,
for each recent hour in which it might have begun. A step, or two opposite ones, are fitted to the residual.
"""

from typing import NamedTuple

import numpy as np

from flightsw._navigation.coordinates import ORBIT, SCALE, SIZE
from flightsw._orbit.vectors import Array

_MOST_ONSETS = 32
_STRONGEST = 1.5  # thrust scale that a fault may leave
_NONLINEARITY = 0.01  # of each coordinate's change
_PULSE_ODDS = 0.2  # that a change has already ended, against its lasting
_CAUTION = 4.0  # on the fit's covariance, since the same fix then corrects the estimate

_UNIT_STEP = np.eye(SIZE)[SCALE : SCALE + 1]


class Onsets(NamedTuple):
    t_s: Array
    effects: Array  # a row for each time: the error now, in the filter's coordinates, of a unit step then

    @classmethod
    def none(cls) -> "Onsets":
        return cls(np.zeros(0), np.zeros((0, SIZE)))

    def opened(self, t_s: Array, effects: Array) -> "Onsets":
        """With these later ones; while there are too many, without the one whose neighbours are closest."""
        times, effects = np.concatenate((self.t_s, t_s)), np.concatenate((self.effects, effects))
        while len(times) > _MOST_ONSETS:
            kept = np.arange(len(times)) != 1 + np.argmin(times[2:] - times[:-2])
            times, effects = times[kept], effects[kept]
        return Onsets(times, effects)

    def since(self, t_s: float) -> "Onsets":
        return Onsets(self.t_s[self.t_s >= t_s], self.effects[self.t_s >= t_s])

    def through(self, matrix: Array) -> "Onsets":
        return Onsets(self.t_s, self.effects @ matrix.T)

    @property
    def reach(self) -> Array:
        """The furthest that a unit step could have moved each orbit coordinate."""
        furthest: Array = np.abs(self.effects[:, :ORBIT]).max(axis=0, initial=0.0)
        return furthest


class Change(NamedTuple):
    shift: Array  # of the filter's coordinates
    covariance: Array  # of that shift
    surprise: float  # what the best fit leaves of the squared Mahalanobis distance


def likeliest_change(onsets: Onsets, thrust_scale: float, residual: Array, covariance: Array) -> Change:
    """The mean of all the fits, weighted by their likelihood. `covariance` is the residual's, with no change."""
    effects, blurs, odds = _candidates(onsets)
    seen = effects[:, :ORBIT]
    jumps = np.ones(len(effects))
    for _ in range(2):  # the blur grows with the jump
        spreads = covariance + jumps[:, None, None] ** 2 * blurs[:, :ORBIT, :ORBIT]
        inverses = np.linalg.inv(spreads)
        weighted = np.einsum("nij,nj->ni", inverses, seen)
        information = np.einsum("ni,ni->n", weighted, seen) + 1.0  # with a unit prior
        jumps = np.clip(weighted @ residual / information, -thrust_scale, max(_STRONGEST - thrust_scale, 0.0))
    left = residual - jumps[:, None] * seen
    surprises = np.einsum("ni,nij,nj->n", left, inverses, left)
    misfits = surprises + np.linalg.slogdet(spreads)[1] + np.log(information)
    weights = odds * np.exp(-0.5 * (misfits - misfits.min()))
    weights /= weights.sum()

    shifts = jumps[:, None] * effects
    shift = weights @ shifts
    scatter = (
        np.einsum("n,ni,nj->ij", weights, shifts - shift, shifts - shift)
        + np.einsum("n,ni,nj->ij", weights / information, effects, effects)
        + np.einsum("n,nij->ij", weights * jumps**2, blurs)
    )
    return Change(shift, _CAUTION * scatter, float(surprises[np.argmax(weights)]))


def _candidates(onsets: Onsets) -> tuple[Array, Array, Array]:
    """For each step and each pulse: its effect, that effect's covariance for not knowing the exact times, its odds."""
    edges = np.concatenate((onsets.effects, _UNIT_STEP))
    steps, spans = 0.5 * (edges[:-1] + edges[1:]), edges[:-1] - edges[1:]
    own = np.einsum("ni,nj->nij", spans, spans)
    blurs = own / 6.0
    blurs[1:] += own[:-1] / 50.0  # the effect bends within an hour, towards its neighbours'
    blurs[:-1] += own[1:] / 50.0
    first, last = np.triu_indices(len(steps), 1)
    effects = np.concatenate((steps, spans, steps[first] - steps[last]))
    blurs = np.concatenate((blurs, blurs, blurs[first] + blurs[last]))
    blurs += (_NONLINEARITY * effects[:, :, None]) ** 2 * np.eye(SIZE)
    odds = np.where(np.arange(len(effects)) < len(steps), 1.0, 2.0 * _PULSE_ODDS / (len(steps) + 1))
    return effects, blurs, odds
