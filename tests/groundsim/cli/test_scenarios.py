import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from groundsim._cli.app import app
from groundsim._scenario.files import bundled
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.reference import key_names, reference


def scenarios(*arguments):
    return CliRunner().invoke(app, ["scenarios", *arguments])


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_bundled_scenario_is_listed_with_a_description():
    rows = [line.split(maxsplit=1) for line in scenarios().output.splitlines() if not line.startswith(" ")]
    assert [name for name, _ in rows] == list(bundled())


def test_a_copy_loads_as_the_bundled_scenario():
    assert scenarios("ruggiero", "--out=mine.toml").exit_code == 0
    assert load_scenario("mine.toml") == load_scenario("ruggiero")


def test_an_edited_copy_is_replaced_only_when_asked():
    Path("gto-geo.toml").write_text("mine")
    assert scenarios("gto-geo").exit_code == 2
    assert Path("gto-geo.toml").read_text() == "mine"
    assert scenarios("gto-geo", "--overwrite").exit_code == 0
    assert Path("gto-geo.toml").read_text() == scenarios("gto-geo", "--out=-").output


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["gto_geo"], 'Did you mean "gto-geo"'), (["gto-geo", "--out=no/such.toml"], "No such")]
)
def test_a_bad_copy_names_its_cause(arguments, cause):
    result = scenarios(*arguments)
    assert (result.exit_code, cause in result.output) == (2, True)


def test_the_manual_has_the_present_reference():
    page = Path(__file__).resolve().parents[3] / "docs" / "scenario-reference.md"
    assert page.read_text(encoding="utf-8") == reference(), "run: groundsim scenarios --reference > " + str(page)


def test_the_reference_has_defaults_ranges_and_nested_keys():
    assert "| `cycle_days` | 7 | from 0.1 to 365 |" in reference()
    assert {"epoch", "orbit.file", "target.tolerance.a_km", "chemical.burns.coast_deg"} <= set(key_names())


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("fl", ["fly"]),
        ("fly morante-", ["morante-gto", "morante-leo"]),
        ("fly --set guidance.cy", ["guidance.cycle_days"]),
    ],
)
def test_bash_completes_commands_scenarios_and_keys(typed, offered):
    asked = {"_GROUNDSIM_COMPLETE": "complete_bash", "COMP_WORDS": f"groundsim {typed}"}
    asked["COMP_CWORD"] = str(len(typed.split()))
    answer = subprocess.run([sys.executable, "-m", "groundsim"], env=os.environ | asked, capture_output=True, text=True)
    assert answer.stdout.split() == offered
