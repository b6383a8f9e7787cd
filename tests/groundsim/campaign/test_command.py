"""`groundsim campaign`, as a user meets it."""

import csv
import json
import shlex
import subprocess
import sys

import pytest
from junitparser import JUnitXml

# A short hop by the Q-law, with a tank that the seed makes too small for the first case.
HOP = """
epoch = 2027-01-01T00:00:00Z
orbit = { perigee_altitude_km = 35000, apogee_altitude_km = 35000 }
spacecraft = { mass_kg = 1001.2, dry_mass_kg = 1000 }
thrusters = [{ thrust_n = 0.3, isp_s = 1800 }]
guidance = { law = "qlaw" }
errors = { od_interval_h = 6, od_position_m = 50 }
dispersion = { epoch_days = 365, mass_kg = 1.2, thrust_fraction = 0.02, isp_fraction = 0.01, uniform = ["mass_kg"] }
"""


def groundsim(folder, *arguments):
    return subprocess.run([sys.executable, "-m", "groundsim", *arguments], cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    (folder / "hop.toml").write_text(HOP)
    ended = groundsim(folder, "campaign", "hop.toml", "--runs=2", "--workers=1", "--out=it's here")
    with (folder / "it's here" / "runs.csv").open(newline="") as file:
        return folder / "it's here", ended, list(csv.DictReader(file))


def test_one_failed_case_fails_the_campaign_in_every_form(campaign):
    folder, ended, rows = campaign
    assert sorted(row["outcome"] for row in rows) == ["arrived", "failed"]
    assert ended.returncode == 1 and ended.stderr.startswith("groundsim: 1 of 2") and ended.stderr.count("\n") == 1
    (suite,) = JUnitXml.fromfile(str(folder / "junit.xml"))
    assert [case.is_passed for case in suite] == [row["passed"] == "1" for row in rows]


def test_the_command_of_a_failure_gives_its_row(campaign, tmp_path):
    folder, ended, rows = campaign
    (failure,) = json.loads((folder / "summary.json").read_text())["failures"]
    assert failure["command"] in ended.stdout
    groundsim(tmp_path, *shlex.split(failure["command"])[1:], "--out=again")
    again, row = json.loads((tmp_path / "again" / "summary.json").read_text()), rows[failure["seed"]]
    assert all(str(again[key]) == row[key] for key in ("outcome", "reason", "flight_days", "propellant_kg"))


def test_the_same_command_resumes_and_another_is_refused(campaign):
    folder, _, _ = campaign
    before, same = (folder / "runs.csv").read_bytes(), ("campaign", "hop.toml", "--runs=2", f"--out={folder}")
    assert "2 are flown already" in groundsim(folder.parent, *same).stdout
    refused = groundsim(folder.parent, *same, "--set=orbit.i_deg=1")
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert (folder / "runs.csv").read_bytes() == before
