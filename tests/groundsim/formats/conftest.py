import numpy as np
import pytest

from groundsim._scenario.loading import load_scenario
from groundsim._truth.kepler import to_state


@pytest.fixture
def load(tmp_path):
    """The default scenario, started from a file with this content."""

    def load_(content, *overrides):
        (tmp_path / "orbit.dat").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario("gto-geo", [f"orbit.file={tmp_path / 'orbit.dat'}", *overrides])

    return load_


@pytest.fixture
def miss():
    """How far a scenario starts from a state, in m and m/s."""

    def miss_(scenario, state):
        orbit = scenario.orbit
        ours = to_state(orbit.a_km, orbit.e, orbit.i_deg, orbit.raan_deg, orbit.argp_deg, orbit.true_anomaly_deg)
        return 1e3 * np.linalg.norm(np.subtract(ours, state), axis=1)

    return miss_
