"""Kalabić's tracking law (his Eq. 14 to 16), with equal weights a_i = 1/2 and gains in proportion to the inertia.

With s = rate error + k1 S, it makes s' = -kv s - kp S, so that V = s.s / 2 + kp (1 - cos angle) only falls. As printed
it asks for any torque and speed that a large error implies. Here S is softened by a gain that depends on its length
alone, which keeps that proof, and closes a large error no faster than the wheels can turn and brake.
"""

import math
from typing import NamedTuple

from flightsw._attitude.agility import Agility
from flightsw._attitude.rotations import Quaternion, inverse, minus, rotated, vector_part
from flightsw._kernels import inlined, kernel
from flightsw._orbit.vectors import Vec3, combine, cross, dot, norm, scaled

LINEAR_UP_TO = 0.2  # of braking |S| + cruising |S|^2; the errors of steady tracking lie within it


class Gains(NamedTuple):
    k1_per_s: float
    kv_per_s: float
    kp_per_s2: float
    braking: float  # the softening gain is (1 + braking |S| + cruising |S|^2 - LINEAR_UP_TO)^(-1/2), at most 1
    cruising: float


def gains_for(bandwidth_rad_s: float, agility: Agility) -> Gains:
    """Critically damped for small errors."""
    k1, kv, kp = 0.5 * bandwidth_rad_s, 1.5 * bandwidth_rad_s, 0.25 * bandwidth_rad_s**2
    closing = k1 + kp / kv
    return Gains(k1, kv, kp, closing**2 / agility.roll_acceleration_rad_s2, (closing / agility.body_rate_rad_s) ** 2)


@inlined
def wanted_acceleration(gains: Gains, error: Quaternion, rate: Vec3, goal_rate: Vec3, goal_acceleration: Vec3) -> Vec3:
    """In body axes. `error` takes body components to the goal's, in which its rate and acceleration are given."""
    goal_rate, goal_acceleration = rotated(inverse(error), goal_rate), rotated(inverse(error), goal_acceleration)
    slip = minus(rate, goal_rate)
    term, term_rate = _softened(gains, *error_term(error, slip))
    sliding = combine(1.0, slip, gains.k1_per_s, term)
    feed_forward = combine(1.0, minus(goal_acceleration, cross(slip, goal_rate)), -gains.k1_per_s, term_rate)
    return minus(feed_forward, combine(gains.kv_per_s, sliding, gains.kp_per_s2, term))


@kernel
def error_term(error: Quaternion, slip_rad_s: Vec3) -> tuple[Vec3, Vec3]:
    """S, which is the error's axis times the sine of its angle, and the rate of S."""
    w, v = error[0], vector_part(error)
    rate = combine(w, combine(w, slip_rad_s, 1.0, cross(v, slip_rad_s)), -dot(v, slip_rad_s), v)
    return scaled(2.0 * w, v), rate


@kernel
def _softened(gains: Gains, term: Vec3, rate: Vec3) -> tuple[Vec3, Vec3]:
    length = norm(term)
    excess = length * (gains.braking + gains.cruising * length) - LINEAR_UP_TO
    if excess <= 0.0:
        return term, rate
    gain = 1.0 / math.sqrt(1.0 + excess)
    gain_rate = -(gain**3) * (0.5 * gains.braking + gains.cruising * length) * dot(term, rate) / length
    return scaled(gain, term), combine(gain, rate, gain_rate, term)
