"""The star tracker and the gyro. Their errors depend only on the seed and the time."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from flightsw._attitude.estimator import Reading
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._attitude.hardware import Hardware
from groundsim._truth.body import Spin
from groundsim._truth.constants import DAY_S, HOUR_S
from groundsim._truth.pointing import Wander, draw_wander, error_rad
from groundsim._truth.quaternions import turned
from groundsim._truth.rows import vector_in
from groundsim._truth.vectors import ZERO, plus, scaled

_NOISE_STREAM, _BIAS_STREAM = 11, 12  # keep these draws apart from others of the same seed
_TRACKER, _GYRO = 0, 3  # columns of the errors
_ALIGNED_STEPS = 8  # the alignment error is held for this many
_LEVELS = 2**16
_QUANTILES = np.array([*map(NormalDist().inv_cdf, ((np.arange(_LEVELS) + 0.5) / _LEVELS).tolist())], np.float32)
"""Sixteen random bits pick one: Gaussian noise out to 4.3 sigma, at a fraction of the usual cost."""


class Sensors:
    """`pointing_deg` is the tracker's alignment error, which wanders from day to day."""

    def __init__(self, hardware: Hardware, seed: int, pointing_deg: float) -> None:
        self._hardware, self._seed, self._pointing_deg = hardware, seed, pointing_deg
        x, y, z = np.random.default_rng([seed, _BIAS_STREAM]).standard_normal(3).tolist()
        self._bias_rad_s = scaled(math.radians(hardware.gyro_bias_deg_h) / HOUR_S, (x, y, z))
        self._last_day, self._wander = 0, draw_wander(seed, pointing_deg, 0, 0)
        self._bits = np.random.PCG64([seed, _NOISE_STREAM])
        self._origin = self._bits.state

    def errors(self, times_s: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row for the start of each step between these times."""
        first_day, last_day = int(times_s[0] / DAY_S), int(times_s[-1] / DAY_S)
        if last_day > self._last_day or first_day < self._wander.first_day:
            self._last_day, self._wander = last_day, draw_wander(self._seed, self._pointing_deg, first_day, last_day)
        tracker_rad = math.radians(self._hardware.tracker_arcsec / 3600)
        gyro_rad_s = math.radians(self._hardware.gyro_deg_sqrt_h) / math.sqrt(HOUR_S * self._hardware.step_s)
        self._bits.state = self._origin
        bits = self._bits.advance(round(times_s[0] * 1e6))  # a draw for each microsecond, of which a step takes few
        levels = bits.random_raw(3 * len(times_s) // 2).view(np.uint16)  # six for each step
        return _drawn(_QUANTILES, levels, times_s, self._wander, tracker_rad, gyro_rad_s, self._bias_rad_s)


@kernel
def sensed(spin: Spin, errors: NDArray[np.float64], step: int, t_s: float, hold_s: float) -> Reading:
    attitude = turned(spin.attitude, vector_in(errors, step, _TRACKER))
    return Reading(t_s, hold_s, attitude, plus(spin.rate_rad_s, vector_in(errors, step, _GYRO)))


@kernel
def _drawn(
    quantiles: NDArray[np.float32],
    levels: NDArray[np.uint16],
    times_s: NDArray[np.float64],
    wander: Wander,
    tracker_rad: float,
    gyro_rad_s: float,
    bias_rad_s: Vector,
) -> NDArray[np.float64]:
    errors, alignment = np.empty((len(times_s) - 1, 6)), ZERO
    for step in range(len(errors)):
        if step % _ALIGNED_STEPS == 0:
            alignment = error_rad(wander, times_s[step])
        for axis in range(3):
            errors[step, _TRACKER + axis] = (
                alignment[axis] + tracker_rad * quantiles[levels[6 * step + _TRACKER + axis]]
            )
            errors[step, _GYRO + axis] = bias_rad_s[axis] + gyro_rad_s * quantiles[levels[6 * step + _GYRO + axis]]
    return errors
