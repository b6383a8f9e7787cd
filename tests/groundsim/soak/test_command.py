"""`groundsim soak`, as a user runs it."""

import csv
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from junitparser import JUnitXml
from pytest import approx

NEAR_GEO = [
    "--set=orbit.perigee_altitude_km=35000",
    "--set=orbit.apogee_altitude_km=35000",
    "--set=orbit.i_deg=0",
    "--set=thrusters.thrust_n=0.6",
    "--set=soak.thrust_days=[0.5,1]",
    "--set=soak.coast_days=[10,20]",
    "--set=soak.hold_share=1",
    "--set=soak.faults_per_year=100",
    "--years=0.07",
]


def soak(out: Path, *arguments: str, status: int = 0) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "groundsim", "soak", *NEAR_GEO, f"--out={out}", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert result.returncode == status, result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    return result


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    out = tmp_path_factory.mktemp("soak")
    soak(out)
    return out


def test_it_flies_each_kind_of_transfer_and_says_that_it_refuels(whole, summary):
    transfers, events = table(whole / "transfers.csv")[:5], table(whole / "events.csv")
    assert [(each["kind"], each["outcome"]) for each in transfers] == [
        (kind, "arrived") for kind in ("first", "raise", "lower", "graveyard", "relocate")
    ]
    assert [float(each["refuelled_kg"]) for each in transfers[1:]] == approx(
        [float(each["propellant_kg"]) for each in transfers[:-1]]
    )
    names = [event["name"] for event in events]
    assert names.count("refuelled") == names.count("propellant taken on") >= 4
    assert "planned -> inhibited" in names
    assert summary(whole)["faults"]


def test_a_short_soak_passes_its_checks_and_judges_no_trend(whole, summary):
    found = summary(whole)
    assert (found["outcome"], found["years"], found["restarts"]) == ("passed", approx(0.07), 0)
    assert {check["result"] for check in found["checks"]} == {"passed"}
    assert {trend["result"] for trend in found["trends"]} == {"skipped"}
    (suite,) = JUnitXml.fromfile(str(whole / "junit.xml"))
    assert (suite.failures, suite.skipped) == (0, len(found["trends"]))


def test_every_process_is_sampled(whole):
    last = table(whole / "samples.csv")[-1]
    roles = "simulator", "supervisor", "flight", "planner"
    assert len({last[f"{role}_pid"] for role in roles}) == 4
    assert all(float(last[f"{role}_mb"]) > 10 and int(last[f"{role}_files"]) >= 3 for role in roles)


def test_a_soak_that_is_stopped_and_then_killed_ends_as_one_that_was_left_alone(whole, tmp_path, start, summary):
    out = tmp_path / "soak"
    for number, news in ((signal.SIGINT, "transfer 1"), (signal.SIGKILL, "transfer 3")):
        process = start("groundsim", "soak", *NEAR_GEO, f"--out={out}")
        next(line for line in process.stdout if news in line)
        process.send_signal(number)
        assert process.wait() == (1 if number == signal.SIGINT else -signal.SIGKILL)
        assert number == signal.SIGKILL or summary(out)["outcome"] == "stopped"
    assert "Resuming" in soak(out).stdout
    assert len(summary(out)["resumes"]) >= 1
    assert summary(out)["propellant_kg"] == summary(whole)["propellant_kg"]
    resumed, alone = ([row | {"planner_cpu_s": ""} for row in table(run / "transfers.csv")] for run in (out, whole))
    assert resumed == alone


def test_an_overdue_transfer_fails_a_soak_that_keeps_to_the_clock(tmp_path, summary):
    result = soak(tmp_path, "--set=simulation.max_days=0.1", "--faults=none", "--speed=20000", status=1)
    assert "transfer 1 (first) has not arrived" in result.stderr
    assert [row["check"] for row in table(tmp_path / "violations.csv")] == ["due time"]
    assert summary(tmp_path)["outcome"] == "failed"
    assert 0 < summary(tmp_path)["timing"]["speed_achieved"] <= 20001
    assert JUnitXml.fromfile(str(tmp_path / "junit.xml")).failures == 2


@pytest.mark.parametrize(("option", "named"), [("--years=0", "--years"), ("--faults=some", "no-restarts")])
def test_bad_options_are_named(tmp_path, option, named):
    assert named in soak(tmp_path, option, status=2).stderr
