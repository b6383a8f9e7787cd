import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from flightsw._attitude.agility import Agility
from flightsw._attitude.estimator import Reading, first_estimate, updated
from flightsw._attitude.rotations import NULL
from flightsw._attitude.tracking import LINEAR_UP_TO, error_term, gains_for, wanted_acceleration
from flightsw.messages import Vector

VECTORS = st.tuples(*[st.floats(-1.8, 1.8)] * 3)
QUICK = settings(derandomize=True, deadline=None, database=None, max_examples=30)


def quaternion(rotation: Rotation) -> tuple[float, ...]:
    return tuple(np.roll(rotation.as_quat(), 1).tolist())


@QUICK
@given(VECTORS, VECTORS)
def test_the_error_term_and_its_rate_are_the_papers(rotation: Vector, slip: Vector) -> None:
    error = Rotation.from_rotvec(rotation)
    pairs = list(zip(error.as_matrix(), np.eye(3)))
    term, rate = error_term(quaternion(error), slip)
    assert term == approx(sum(np.cross(seen, axis) for seen, axis in pairs) / 2)  # Eq. 15
    assert rate == approx(sum(np.cross(np.cross(seen, slip), axis) for seen, axis in pairs) / 2)  # Eq. 16


@QUICK
@given(st.tuples(*[VECTORS] * 4))
def test_the_lyapunov_function_falls_as_the_proof_says(vectors: tuple[Vector, ...]) -> None:
    rotation, rate, goal_rate, goal_acceleration = (
        np.array(v) * size for v, size in zip(vectors, (1, 0.02, 0.02, 1e-3))
    )
    gains, error = gains_for(0.2, Agility(0.01, 0.05, 2e-3, 2e-3, 0.2)), Rotation.from_rotvec(rotation)
    acceleration = wanted_acceleration(gains, quaternion(error), *map(tuple, (rate, goal_rate, goal_acceleration)))

    def softened(sine: float) -> float:
        return sine / math.sqrt(1 + max(gains.braking * sine + gains.cruising * sine**2 - LINEAR_UP_TO, 0))

    def parts(t_s: float) -> tuple[np.ndarray, np.ndarray, float]:
        moved = Rotation.from_rotvec(-t_s * goal_rate) * error * Rotation.from_rotvec(t_s * rate)
        angle = moved.magnitude()
        term = softened(math.sin(angle)) * moved.as_rotvec() / (angle or 1)
        slip = rate + t_s * np.array(acceleration) - moved.inv().apply(goal_rate + t_s * goal_acceleration)
        return slip + gains.k1_per_s * term, term, angle

    (before, _, angle_before), (sliding, term, angle), (after, _, angle_after) = map(parts, (-1e-6, 0, 1e-6))
    potential = gains.kp_per_s2 * softened(math.sin(angle)) * (angle_after - angle_before)
    falling = gains.kv_per_s * sliding @ sliding + gains.kp_per_s2 * gains.k1_per_s * term @ term
    assert ((after @ after - before @ before) / 2 + potential) / 2e-6 == approx(-falling, rel=1e-4, abs=1e-10)


def test_a_small_error_is_critically_damped() -> None:
    gains = gains_for(0.2, Agility(1.0, 1.0, 1.0, 1.0, 0.2))

    def motion(_: float, state: np.ndarray) -> tuple[float, float]:
        error = quaternion(Rotation.from_rotvec((state[0], 0, 0)))
        return state[1], wanted_acceleration(gains, error, (state[1], 0.0, 0.0), NULL, NULL)[0]

    assert solve_ivp(motion, (0, 15), (1e-4, 0), rtol=1e-8, atol=1e-14).y[0, -1] == approx(4e-4 / math.e**3, rel=1e-4)


def test_the_estimate_finds_the_gyro_bias_and_beats_the_tracker() -> None:
    draws, rate, bias = np.random.default_rng(0), np.array([1e-3, -5e-4, 2e-4]), np.array([5e-6, -1e-5, 2e-5])
    true = Rotation.from_rotvec(np.outer(np.arange(2000), rate))
    seen = np.roll((true * Rotation.from_rotvec(5e-5 * draws.standard_normal((2000, 3)))).as_quat(), 1, axis=1)
    seen *= draws.choice((-1, 1), (2000, 1))  # a tracker may report either sign
    gyro = rate + bias + 1e-6 * draws.standard_normal((2000, 3))
    readings = [Reading(float(step), 1.0, tuple(seen[step]), tuple(gyro[step])) for step in range(2000)]
    estimates = [first_estimate(readings[0])]
    for reading in readings[1:]:
        estimates.append(updated(estimates[-1], reading))
    errors = true.inv() * Rotation.from_quat(np.roll([estimate.attitude for estimate in estimates], -1, axis=1))
    assert errors.as_rotvec()[1000:].std() < 1e-5
    assert estimates[-1].bias_rad_s == approx(bias, abs=3e-7)
