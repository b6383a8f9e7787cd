import msgspec
import numpy as np
import pytest
from pytest import approx

from groundsim._mission.sensors import GnssReceiver, OrbitDetermination

STATE = (42164.0, 0.0, 0.0), (0.0, 3.07, 0.0)


def test_errors_are_unbiased_independent_and_of_the_stated_size() -> None:
    sensor = OrbitDetermination(seed=3, position_m=100, velocity_m_s=0.01)
    fixes = [sensor.fix(3600.0 * hour, *STATE) for hour in range(3000)]
    errors = np.array([fix.position_km + fix.velocity_km_s for fix in fixes]) - np.ravel(STATE)
    sigmas = errors / np.repeat([0.1, 1e-5], 3)
    assert sigmas.mean(axis=0) == approx(np.zeros(6), abs=0.08)
    assert np.cov(sigmas.T) == approx(np.eye(6), abs=0.08)


def test_a_fix_depends_only_on_the_seed_and_the_time() -> None:
    sensor = OrbitDetermination(1, 100, 0.01)
    first, second = sensor.fix(0.0, *STATE), sensor.fix(86400.0, *STATE)
    assert OrbitDetermination(1, 100, 0.01).fix(86400.0, *STATE) == second != first
    assert OrbitDetermination(2, 100, 0.01).fix(86400.0, *STATE) != second


def test_a_perfect_sensor_sends_the_true_state_over_the_link() -> None:
    sent = msgspec.msgpack.decode(msgspec.msgpack.encode(OrbitDetermination(0, 0, 0).fix(5.0, *STATE)))
    assert (tuple(sent["position_km"]), tuple(sent["velocity_km_s"])) == STATE


@pytest.mark.parametrize(("radius_km", "share", "sigma_m"), [(7000, 1, 10), (26560, 1, 10), (42164, 0.25, 25.2)])
def test_gnss_fixes_thin_out_and_worsen_above_the_constellation_and_say_so(radius_km, share, sigma_m):
    receiver = GnssReceiver(seed=1, position_m=10, velocity_m_s=0.05, availability_at_geo=0.25)
    fixes = [fix for hour in range(2000) if (fix := receiver.fix(3600.0 * hour, (radius_km, 0, 0), (0, 0, 0)))]
    assert len(fixes) / 2000 == approx(share, abs=0.03)
    assert 1e3 * np.std([fix.position_km[1:] for fix in fixes]) == approx(sigma_m, rel=0.07)
    assert 1e3 * np.std([fix.velocity_km_s for fix in fixes]) == approx(sigma_m / 200, rel=0.07)
    assert (fixes[0].position_sigma_m, fixes[0].velocity_sigma_m_s) == approx((sigma_m, sigma_m / 200), rel=1e-3)
