import re
import tomllib
from datetime import UTC, datetime

import pytest
from pytest import approx

from flightsw import messages
from groundsim._errors import BadInput
from groundsim._scenario import schema
from groundsim._scenario.files import bundled
from groundsim._scenario.loading import load_scenario, to_toml

MINIMAL = """\
epoch = 2027-03-21T00:00:00Z  # Schäff
[orbit]
a_km = 24396
e = 0.7283
[spacecraft]
mass_kg = 1000
[[thrusters]]
thrust_n = 0.15
isp_s = 2000
"""


@pytest.fixture
def load(tmp_path):
    def load_(content, *overrides):
        path = tmp_path / "mission.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_scenario(str(path), overrides)

    return load_


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_scenario_loads_from_any_folder_and_resolves_to_a_fixed_point(name, load, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scenario = load_scenario(name, ["power.battery_wh=1000", "environment.sun_direction=[-2, 0.1, 0]"])
    assert name in bundled()
    assert load(to_toml(scenario)) == scenario


def test_a_resolved_scenario_states_its_format_and_defaults(load):
    resolved = tomllib.loads(to_toml(load(MINIMAL)))
    assert resolved["format"] == 1
    assert resolved["target"] | {"tolerance": None} == {"a_km": 42164, "e": 0, "i_deg": 0, "tolerance": None}
    assert resolved["environment"]["gravity"] == "8x8"
    assert resolved["spacecraft"]["area_m2"] == 20
    assert "slew_deg_h" not in resolved["limits"]


def test_power_and_efficiency_resolve_to_thrust():
    (thruster,) = tomllib.loads(to_toml(load_scenario("morante-gto")))["thrusters"]
    assert thruster["thrust_n"] == approx(2 * 0.65 * 5000 / (9.80665 * 3300))


def test_free_elements_stay_free_when_resolved(load):
    scenario = load(MINIMAL + "[target]\na_km = 30000")
    assert load(to_toml(scenario)).target.elements() == {"a_km": 30000}


def test_setting_a_slot_without_a_target_table_means_geo_and_that_slot(load):
    target = load(MINIMAL, "target.longitude_deg=90", "target.tolerance.a_km=5").target
    assert target.elements() == {"a_km": 42164, "e": 0, "i_deg": 0, "longitude_deg": 90}
    assert (target.tolerance.a_km, target.tolerance.e) == (5, 0.001)


def test_overrides_take_bare_words_top_level_keys_and_unset():
    changes = ["seed=7", "epoch=2030-01-02", "environment.shadow=none", "limits.slew_deg_h=unset", "orbit.i_deg = .5"]
    scenario = load_scenario("gto-geo", changes)
    assert (scenario.seed, scenario.epoch) == (7, datetime(2030, 1, 2, tzinfo=UTC))
    assert (scenario.environment.shadow, scenario.limits.slew_deg_h, scenario.orbit.i_deg) == ("none", None, 0.5)


def test_an_override_replaces_the_other_way_of_saying_the_same():
    assert load_scenario("morante-gto", ["thrusters.thrust_n=0.5"]).thrusters[0].thrust_n == 0.5
    assert load_scenario("gto-geo", ["orbit.e=0", "orbit.a_km=42000"]).orbit.size_and_shape() == (42000, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(load, encoding, newline):
    assert load(MINIMAL.replace("\n", newline).encode(encoding)) == load(MINIMAL)


@pytest.mark.parametrize(
    "epoch",
    [
        *("2027-03-21", "2027-03-21 00:00:00", "2027-03-21T02:00:00+02:00", '"2027-03-21T00:00:00Z"', "2027-080"),
        *('"2027-080T00:00"', "2027-079T18:30:00-05:30", "2027/3/21 0:00 utc", "20270321T000000Z", "2027-03-21T00:00"),
        *('"2027-03-21T00:00:37 TAI"', "2027-03-21T00:01:09.184 TT", "\u201c2027-03-21\u201d"),
    ],
)
def test_an_epoch_is_utc_however_it_is_written(load, epoch):
    assert to_toml(load(MINIMAL.replace("2027-03-21T00:00:00Z", epoch))) == to_toml(load(MINIMAL))


def test_letter_case_and_a_title_change_nothing(load, caplog):
    plain = MINIMAL + '[environment]\ngravity = "j2"\ndrag = false\n[guidance]\nlaw = "qlaw"\n'
    plain += '[[faults]]\nkind = "restart"\nday = 1'
    assert load(f"\nMission plan, draft B\n\n{plain.upper()}") == load(plain)
    assert "Line 2" in caplog.text
    assert load(plain, "Environment.Drag=True", "FAULTS=UNSET") == load(plain, "environment.drag=true", "faults=unset")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("thrusters.thrust_mn=150", '[[thrusters]] has no key "thrust_mn". Did you mean "thrust_n"?'),
        ("limit.slew_deg_h=1", 'Did you mean "limits"?'),
        ("guidance.slew_deg_h=1", "It belongs in [limits]"),
        ("orbit.fiel=a.opm", 'Did you mean "file"?'),
        ("orbit.seed=1", "It belongs at the top"),
        ("orbit.e=nan", "orbit.e must be a finite number, not nan"),
        ("spacecraft.mass_kg=inf", "spacecraft.mass_kg must be a finite number"),
        ("environment.sun_direction=[1,nan,0]", "environment.sun_direction must be a finite number"),
        ("environment.sun_direction=[1,0]", "a list of 3 numbers"),
        ("environment.sun_direction=[0,0,0]", "no length"),
        ("orbit.e=1.2", "orbit.e must be at least 0 and below 1, not 1.2"),
        ("spacecraft.mass_kg=heavy", 'spacecraft.mass_kg must be a number, not "heavy"'),
        ("spacecraft.mass_kg=true", "must be a number, not true"),
        ("seed=1.5", "seed must be a whole number"),
        ("environment.drag=1", "environment.drag must be true or false"),
        ("environment.gravity=j22", 'Did you mean "j2"?'),
        ("epoch=03/04/2027", "epoch must be a date and time"),
        ("epoch=1950-01-01", "in the years 1972 to 2099"),
        ("format=2", "newer"),
        ("orbit=3", "orbit must be a table"),
        ("seed.x=3", "seed must be a whole number"),
        ("epoch.x=3", "not a table"),
        ("orbit.e", "must read table.key=value"),
        ("spacecraft.mass_kg=unset", "[spacecraft] needs mass_kg"),
        ("limits.slew=unset", "does not set it"),
        ("orbit.e=0.9", "the perigee at -3938.54 km"),
        ("orbit.a_km=1e6", "the apogee at"),
        ("orbit.perigee_altitude_km=300", "It has perigee_altitude_km."),
        ("orbit.perigee_altitude_km=900 orbit.apogee_altitude_km=300", "is below orbit.perigee_altitude_km"),
        ("orbit.i_deg=179.999", "orbit.i_deg (179.999) must be at most 175"),
        ("target.i_deg=180", "target.i_deg (180) must be at most 175"),
        ("target={}", "[target] names no element"),
        ("target.raan_deg=10", "has no node"),
        ("target.argp_deg=10 target.i_deg=5", "has no perigee"),
        ("target={longitude_deg=90}", "needs a geosynchronous [target]"),
        ("target.longitude_deg=90 target.e=0.2", "needs a geosynchronous [target]"),
        ("target.a_km=6500", "under limits.perigee_floor_km"),
        ("spacecraft.dry_mass_kg=1001", "is above spacecraft.mass_kg"),
        ("thrusters.thrust_n=150", "millinewtons"),
        ("thrusters.power_kw=5", "both power_kw and efficiency"),
        ("thrusters.power_kw=1 thrusters.thrust_n=1", "which is above 1"),
        ("thrusters.power_kw=5 thrusters.thrust_n=0.1 thrusters.efficiency=0.6", "Leave one of them out"),
        ("guidance.law=q-law", 'Did you mean "qlaw"?'),
        ("guidance.objective=propellant", "needs guidance.flight_days"),
        ("guidance.flight_days=200", 'needs guidance.objective = "propellant"'),
        ("guidance.objective=propellant guidance.flight_days=9000", "beyond simulation.max_days"),
        ("guidance.law=qlaw guidance.objective=propellant guidance.flight_days=200", 'needs guidance.law = "replan"'),
        ("guidance.law=qlaw target.longitude_deg=90", 'target.longitude_deg needs guidance.law = "replan"'),
        ("guidance.law=ruggiero limits.avoid_ring=true", 'limits.avoid_ring needs guidance.law = "replan"'),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_cause(load, overrides, message):
    with pytest.raises(BadInput, match=rf"mission\.toml: .*{re.escape(message)}"):
        load(MINIMAL, *overrides.split())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "needs epoch"),
        (MINIMAL.replace("0.7283", "0,7283"), "line 4.*comma in a number is ambiguous"),
        (MINIMAL.replace("0.7283", '"0,7283"'), "comma in a number is ambiguous.*line 4"),
        (MINIMAL.replace("2027-03-21T00:00:00Z", "03/04/2027"), "day, month and year is ambiguous.*line 1"),
        (MINIMAL.replace("2027-03-21T00:00:00Z", '"03.04.27"'), "day, month and year is ambiguous.*line 1"),
        (MINIMAL.replace("2027-03-21", "2027-366"), "no such day.*line 1"),
        (MINIMAL.replace("2027-03-21T00:00:00", "2016-12-31T23:59:60"), "inside a leap second"),
        (MINIMAL.replace("1000", "1000 kg"), "line 6.*the number alone"),
        (MINIMAL + "ISP_S = 300", "the same key"),
        ("seed 5\n" + MINIMAL, "line 1"),
        ("CCSDS_OPM_VERS = 2.0", "orbit.file"),
        ("a" + ".a" * 400_000 + " = 1", "nested too deeply"),
        (MINIMAL.replace("[[thrusters]]", "[thrusters]"), "double brackets"),
        (bytes(range(256)) * 3, "not text"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("#" * 2**21, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_file_that_is_no_scenario_is_refused(load, content, message):
    with pytest.raises(BadInput, match=message):
        load(content)


def test_a_missing_file_suggests_a_bundled_name_and_a_folder_is_unreadable(tmp_path):
    with pytest.raises(BadInput, match='Did you mean "gto-geo"'):
        load_scenario("gto_geo")
    with pytest.raises(BadInput, match="is a folder"):
        load_scenario(str(tmp_path))


@pytest.mark.parametrize("table", ["Target", "Tolerance", "Guidance", "QLaw", "Weights", "Limits", "Burn"])
def test_every_setting_of_the_flight_app_has_a_scenario_key(table):
    from_the_platform = {"turn_acceleration_deg_s2", "panel_limit_deg"}
    settings = set(getattr(messages, table).__struct_fields__) - from_the_platform
    assert set(getattr(schema, table).__struct_fields__) - {"first_plan"} == settings
