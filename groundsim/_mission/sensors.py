"""What the flight app is told of the truth. A draw depends only on the seed and the time, so none shifts another."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from flightsw.messages import Fix, Vector
from groundsim._scenario.schema import GEO_KM

_OD_STREAM, _GNSS_STREAM, _OUTLIER_STREAM = 2, 20, 21  # keep these draws apart from others of the same seed

CONSTELLATION_KM = 26560.0  # the radius of the GPS orbits


@dataclass(frozen=True)
class OrbitDetermination:
    """Fixes with independent Gaussian errors, of these sigmas on each axis."""

    seed: int
    position_m: float
    velocity_m_s: float

    def fix(self, t_s: float, position_km: Vector, velocity_km_s: Vector) -> Fix:
        draws = _draws(self.seed, _OD_STREAM, t_s)
        return _noisy(draws, t_s, position_km, velocity_km_s, self.position_m, self.velocity_m_s)


@dataclass(frozen=True)
class GnssReceiver:
    """Point solutions, which thin out and worsen above the constellation.

    From a radius r up there, all the satellites lie within an angle of about R / r of the nadir. Height and clock bias
    then look alike, and the dilution of precision grows as (r / R)^2. The chance of a fix falls as a power of r, from 1
    at the constellation to `availability_at_geo`.
    """

    seed: int
    position_m: float
    velocity_m_s: float
    availability_at_geo: float

    def fix(self, t_s: float, position_km: Vector, velocity_km_s: Vector) -> Fix | None:
        height = max(math.hypot(*position_km) / CONSTELLATION_KM, 1.0)
        chance = self.availability_at_geo ** math.log(height, GEO_KM / CONSTELLATION_KM)
        draws = _draws(self.seed, _GNSS_STREAM, t_s)
        if draws.random() >= chance:
            return None
        position_m, velocity_m_s = self.position_m * height**2, self.velocity_m_s * height**2
        fix = _noisy(draws, t_s, position_km, velocity_km_s, position_m, velocity_m_s)
        return replace(fix, position_sigma_m=position_m, velocity_sigma_m_s=velocity_m_s)


def displaced(fix: Fix, distance_km: float, seed: int, t_s: float) -> Fix:
    """An outlier: the position is off in a random direction, and nothing else shows it."""
    direction = _draws(seed, _OUTLIER_STREAM, t_s).standard_normal(3)
    x, y, z = (np.array(fix.position_km) + distance_km * direction / np.linalg.norm(direction)).tolist()
    return replace(fix, position_km=(x, y, z))


def _draws(seed: int, stream: int, t_s: float) -> np.random.Generator:
    return np.random.default_rng([seed, stream, round(t_s * 1e6)])


def _noisy(
    draws: np.random.Generator,
    t_s: float,
    position_km: Vector,
    velocity_km_s: Vector,
    position_m: float,
    velocity_m_s: float,
) -> Fix:
    sigmas = draws.standard_normal((2, 3))
    x, y, z = (np.array(position_km) + 1e-3 * position_m * sigmas[0]).tolist()
    vx, vy, vz = (np.array(velocity_km_s) + 1e-3 * velocity_m_s * sigmas[1]).tolist()
    return Fix(position_km=(x, y, z), velocity_km_s=(vx, vy, vz), t_s=t_s)
