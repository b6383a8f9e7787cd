import re
from pathlib import Path

import pytest

from groundsim._errors import BadInput
from groundsim._mission.briefing import flight_setup
from groundsim._plan.nominal import nominal
from groundsim._scenario.faults import KINDS
from groundsim._scenario.loading import load_scenario, to_toml

ROOT = Path(__file__).parents[3]
COMMANDS = """commands=[
    {kind="set_target", day=1, at_day=2, target={a_km=30000, tolerance={a_km=3}}},
    {kind="load_table", day=1, table={"a.b"=2}},
    {kind="inhibit", day=3}]"""


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ('faults=[{kind="thruster_off", day=1}]', 'Did you mean "thruster_out"'),
        ('faults=[{kind="restart"}]', "[[faults]] needs day"),
        ('faults=[{kind="restart", day=-1}]', "faults.day must be at least 0"),
        ('faults=[{kind="restart", day=1, hours=2}]', "restart on day 1 takes no hours"),
        ('faults=[{kind="thruster_out", day=1, hours=0}]', "faults.hours must be at least"),
        ('faults=[{kind="thruster_out", day=1, value=2}]', "takes no value"),
        ('faults=[{kind="clock_jump", day=1}]', "needs a value: the jump in seconds"),
        ('faults=[{kind="clock_jump", day=1, value=nan}]', "a finite number"),
        ('faults=[{kind="thrust_scale", day=1, value=80}]', "needs a value from 0 to 2"),
        ('faults=[{kind="message_lost", day=1, value=1}]', "needs a value from 0 to 0.9"),
        ('faults=[{kind="gnss_outage", day=1}]', "needs a [gnss] table"),
        ("faults.1.day=3", "the next is 0"),
        ("faults=[3]", "must be a table"),
        ('commands=[{kind="set_law", day=1}]', "set_law on day 1: it needs law"),
        ('commands=[{kind="resume", day=1, law="qlaw"}]', "it takes no law"),
        ('commands=[{kind="set_target", day=1, target={a_km=400}}]', "a_km counts from Earth's centre"),
        ('commands=[{kind="load_plan", day=1, plan="absent.json"}]', "absent.json cannot be read"),
        ('commands=[{kind="load_table", day=1, table={gain="high"}}]', "commands.table.gain must be a number"),
        ("guidance.law=absent.py:steer", "absent.py, which does not exist"),
        ("guidance.law=law.py", 'must read "module:function"'),
        ("guidance.qlaw.a_weight=0", "must be above 0"),
        ("ground.od=false", "Add a [gnss] table"),
        ("simulation.pause_days=3", "a list of numbers"),
    ],
)
def test_a_bad_entry_is_refused_with_its_cause(override, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        load_scenario("gto-geo", [override])


def test_set_adds_changes_and_removes_entries_by_number():
    first = 'faults=[{kind="restart", day=1}, {kind="restart", day=2}]'
    changes = ["faults.2.kind=od_outage", "faults[2].day=3", "faults.1.day=2.5", "faults.0=unset"]
    faults = load_scenario("gto-geo", [first, *changes]).faults
    assert [(fault.kind, fault.day) for fault in faults] == [("restart", 2.5), ("od_outage", 3)]


def test_nested_tables_of_commands_survive_being_written(tmp_path):
    scenario = load_scenario("gto-geo", [COMMANDS, "faults.kind=restart", "faults.day=1", "guidance.qlaw.e_weight=2"])
    (tmp_path / "again.toml").write_text(to_toml(scenario))
    assert load_scenario(str(tmp_path / "again.toml")) == scenario


def test_neither_the_flight_app_nor_a_ground_plan_learns_of_faults_or_commands():
    plain = load_scenario("gto-geo")
    eventful = load_scenario("gto-geo", [COMMANDS, "faults.kind=thruster_out", "faults.day=1", "gnss={}"])
    assert flight_setup(eventful) == flight_setup(plain)
    assert nominal(eventful) == nominal(plain)


def test_the_manual_lists_every_kind_of_fault():
    manual = (ROOT / "docs" / "reference" / "faults-and-orders.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in manual] == []
