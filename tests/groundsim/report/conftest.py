import pytest

from tests.groundsim.report.folders import flown


@pytest.fixture(scope="session")
def eventful(tmp_path_factory):
    """Three days of the default mission, with a clock that jumps and half a day without thrust."""
    commands = 'commands=[{kind="inhibit",day=2.25},{kind="resume",day=2.75}]'
    jump = 'faults=[{kind="clock_jump",day=1,value=-500}]'
    return flown(tmp_path_factory.mktemp("report") / "eventful", "simulation.stop_days=3", commands, jump)
