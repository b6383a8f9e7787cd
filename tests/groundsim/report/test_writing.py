"""`groundsim report` as a user meets it."""

import pytest
from typer.testing import CliRunner

from groundsim._cli.app import app
from tests.groundsim.report.folders import campaign, circling, soak, trade


def report(*arguments):
    return CliRunner().invoke(app, ["report", *map(str, arguments)])


def test_it_replaces_its_own_report_and_no_other_file(tmp_path):
    run = trade(tmp_path / "run")
    for _ in range(2):
        assert report(run).output == f"Report: {run / 'report.html'}\n"
    before = (run / "front.csv").read_bytes()
    refused = report(run, "--out", run / "front.csv")
    assert refused.exit_code == 2 and "is not a report" in refused.output and (run / "front.csv").read_bytes() == before


def test_a_campaign_of_many_runs_stays_small(tmp_path):
    run = campaign(tmp_path / "run", 20_000)
    assert report(run).exit_code == 0 and (run / "report.html").stat().st_size < 6e6
    assert "2,000 runs did not pass" in (run / "report.html").read_text()


def test_a_folder_whose_name_is_not_utf8_is_reported(tmp_path):
    assert report(trade(tmp_path / "caf\udce9")).exit_code == 0


@pytest.mark.parametrize(
    ("make", "name", "content", "says"),
    [
        (soak, "summary.json", '{"kind": "soak"}', "summary.json is damaged: Object missing required field"),
        (soak, "summary.json", '{"kind": "picnic"}', 'the kind "picnic"'),
        (soak, "samples.csv", "day,a_km\n1,high\n", "samples.csv is damaged: a_km in row 2 is not a number"),
        (trade, "front.csv", "propulsion\nelectric\n", "front.csv is damaged"),
        (lambda path: circling(path, 1), "events.csv", "day,severity\nsoon,info\n", "events.csv is damaged"),
        (lambda path: circling(path, 1), "trajectory.csv", "", "trajectory.csv is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_by_its_file(tmp_path, make, name, content, says):
    run = make(tmp_path / "run")
    (run / name).write_text(content)
    result = report(run)
    assert result.exit_code == 2 and says in result.output and not list(run.glob("report*"))


def test_wrong_places_are_refused(tmp_path):
    run, study = circling(tmp_path / "run", 1), trade(tmp_path / "study")
    for arguments, says in (
        ([tmp_path / "nowhere"], "does not exist"),
        ([tmp_path], "no summary.json"),
        ([run, "--against", study], "study holds a trade"),
        ([run, "--out", tmp_path / "nowhere" / "a.html"], "cannot write"),
        ([run, "--out", tmp_path], "is not a report"),
    ):
        result = report(*arguments)
        assert result.exit_code == 2 and says in result.output
