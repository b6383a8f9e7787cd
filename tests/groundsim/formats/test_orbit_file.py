import os
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec
from sgp4.exporter import export_omm

from groundsim._errors import BadInput
from groundsim._formats.orbit_file import MOST_BYTES
from groundsim._scenario.loading import load_scenario, to_toml
from tests.decoys import decoy
from tests.orbit_oracles import STATE_KEYS, in_run_frame, metadata, opm, satkit

EPOCH, TIME = datetime(2024, 3, 21, 6, tzinfo=UTC), satkit.time(2024, 3, 21, 6, 0, 0)
STATE = np.array([[30000.0, 20000.0, 9000.0], [-1.1, -0.5, 2.0]])
OPM = opm(STATE)
SET = decoy(EPOCH, 0.0, [20000.0, 100.0, 300.0], "ÉTOILE 1")
TLE = f"{SET.name}\n{SET.line1}\n{SET.line2}\n"
FIELDS = export_omm(Satrec.twoline2rv(f"{SET.line1[:9]}24001A  {SET.line1[17:]}", SET.line2), SET.name)
OMM = "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in FIELDS.items())


def circling(t_s):
    cos, sin = np.cos(1e-3 * t_s), np.sin(1e-3 * t_s)
    return 7359.46 * np.array([[cos, sin, 0], [-1e-3 * sin, 1e-3 * cos, 0]])


def oem(times_s, more=""):
    lines = (
        f"{EPOCH + timedelta(seconds=t):%Y-%m-%dT%H:%M:%S} {' '.join(map(str, circling(t).flat))}" for t in times_s
    )
    return f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{metadata()}{more}META_STOP\n" + "\n".join(lines) + "\n"


def as_xml(kvn):
    (header, _), *pairs = (line.split(" = ") for line in kvn.replace(" [kg]", "").splitlines())
    kind, body = header[6:9].lower(), "".join(f"<{key}>{value}</{key}>\n" for key, value in pairs)
    return f'<{kind} version="2.0"><body><segment><data>\n{body}</data></segment></body></{kind}>\n'


OEM = oem(range(0, 1800, 120))
XML = f'<?xml version="1.0" encoding="UTF-8"?>\n{as_xml(OPM)}'
KINDS = {"opm": OPM, "oem": OEM, "omm": OMM, "xml": XML, "tle": TLE}


@pytest.mark.parametrize(
    ("frame", "most_m"), [("GCRF", 0.2), ("ICRF", 0.2), ("EME2000", 0.2), ("TOD", 1e-6), ("TEME", 1), ("ITRF-97", 100)]
)
def test_each_frame_is_converted(load, miss, frame, most_m):
    assert (miss(load(opm(STATE, frame)), in_run_frame(STATE, frame, TIME)) < (most_m, most_m / 1e3)).all()


def test_a_frame_of_another_date_is_precessed(load, miss):
    expected = in_run_frame(STATE, "TOD", TIME, satkit.time(2020, 1, 1))
    assert miss(load(opm(STATE, "TOD", more="REF_FRAME_EPOCH = 2020-01-01")), expected)[0] < 0.3


@pytest.mark.parametrize("system", ["UTC", "TAI", "TT", "GPS", "TDB"])
def test_each_time_system_is_converted(load, system):
    expected = satkit.time(2024, 3, 21, 6, 0, 0, scale=getattr(satkit.timescale, system)).to_datetime()
    assert abs(load(opm(STATE, system=system)).epoch - expected) < timedelta(microseconds=50 if system == "TDB" else 1)


def test_mean_elements_go_through_sgp4(load, miss):
    tle = np.ravel(satkit.TLE.from_lines([SET.line1, SET.line2]))[0]
    later = satkit.time(2024, 3, 23)
    for content in (TLE, TLE.partition("\n")[2], OMM, as_xml(OMM)):
        for time, overrides in ((tle.epoch, []), (later, ["epoch=2024-03-23"])):
            expected = in_run_frame(np.divide(satkit.sgp4(tle, time), 1e3), "TEME", time)
            assert miss(load(content, *overrides), expected)[0] < 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_gives_the_same_flight_however_it_was_saved(load, kind):
    text, clean = KINDS[kind], load(KINDS[kind])
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        assert load(text.replace("\n", "\r\n").encode(encoding)) == clean
    for untidy in (text.lower(), f"\nInjection, as delivered\n\n{text}", text.replace("\n", " \t\n\n  ")):
        assert load(untidy) == clean


@pytest.mark.parametrize("epoch", ["2024-081T06:00:00Z", '"2024-03-21 06:00"', "2024-03-21T08:00:00.000000000+02:00"])
def test_an_epoch_is_the_same_however_it_is_written(load, epoch):
    assert load(opm(STATE, epoch=epoch)) == load(OPM) == load(XML)
    assert load(OEM.replace("2024-03-21T06:00:00", epoch.strip('"'))) == load(OEM)


def test_metres_are_converted(load, miss):
    units = ["m"] * 3 + ["m/s", "M*S**-1", "m\N{MULTIPLICATION SIGN}s\N{SUPERSCRIPT MINUS}\N{SUPERSCRIPT ONE}"]
    in_metres = opm([f"{1e3 * value} [{unit}]" for value, unit in zip(STATE.flat, units)], "TOD")
    assert miss(load(in_metres), STATE)[0] < 1e-6


def test_a_scenario_takes_epoch_and_mass_from_a_file_beside_it_and_then_needs_it_no_more(tmp_path, caplog):
    (tmp_path / "in.opm").write_text(OPM + "MAN_DV_1 = 0.1\nDRAG_COEFF = 2\n")
    (tmp_path / "s.toml").write_text('[orbit]\nfile = "in.opm"\n[[thrusters]]\nthrust_n = 0.3\nisp_s = 1800')
    scenario = load_scenario(str(tmp_path / "s.toml"))
    assert (scenario.epoch, scenario.spacecraft.mass_kg) == (EPOCH, 1500)
    assert "Not used: manoeuvres, DRAG_COEFF" in caplog.text
    assert load_scenario(str(tmp_path / "s.toml"), ["spacecraft.mass_kg=900"]).spacecraft.mass_kg == 900
    (tmp_path / "in.opm").unlink()
    (tmp_path / "s.toml").write_text(to_toml(scenario))
    assert load_scenario(str(tmp_path / "s.toml")) == scenario


@pytest.mark.parametrize("t_s", [0, 50, 777, 840, 1680])
def test_an_epoch_picks_the_state_inside_an_ephemeris(load, miss, t_s):
    scenario = load(OEM, f"epoch={EPOCH + timedelta(seconds=t_s)}")
    assert (miss(scenario, in_run_frame(circling(t_s), "GCRF", TIME)) < (0.1, 1e-3)).all()


def test_an_ephemeris_starts_at_its_first_useable_state_in_either_notation(load):
    assert load(oem(range(0, 600, 120), "USEABLE_START_TIME = 2024-081T06:03:00\n")).epoch.minute == 4
    cells = "".join(f"<{key}>{value}</{key}>" for key, value in zip(STATE_KEYS, circling(0).flat))
    vector = f"<stateVector><EPOCH>2024-081T06:00:00</EPOCH>{cells}</stateVector></data>"
    assert load(as_xml(f"CCSDS_OEM_VERS = 2.0\n{metadata()}").replace("</data>", vector)) == load(OEM)


def test_one_object_is_chosen_from_many_and_its_latest_entry_from_a_history(load):
    other = re.sub(r"(NORAD_CAT_ID|OBJECT_NAME|OBJECT_ID) = .*", r"\1 = 77", OMM).replace("= 2024-03-2", "= 2024-02-2")
    for many in (other + OMM, f"<ndm>{as_xml(OMM)}{as_xml(other)}</ndm>"):
        for wanted in ("étoile  1", "2024-001a", FIELDS["NORAD_CAT_ID"]):
            assert load(many, f"orbit.object={wanted}") == load(OMM)
        assert load(many, "orbit.object=00077").epoch.month == 2
        with pytest.raises(BadInput, match=r"holds 2 objects. Set orbit.object.*ÉTOILE 1"):
            load(many)
    history = OMM + OMM.replace("= 2024-03-2", "= 2024-02-2")
    assert load(history) == load(OMM)
    assert load(history, "epoch=2024-02-25") == load(other, "epoch=2024-02-25")


REFUSALS = [
    (OPM, "epoch=2027-03-21", "Leave epoch out"),
    (OPM, "orbit.i_deg=5", "both file and i_deg"),
    (OPM, "orbit.object=Ariane", "Étoile (2024-001A)"),
    (TLE, "epoch=2027-03-21", "14 days at most"),
    (TLE, "spacecraft.mass_kg=unset", "gives no mass"),
    (OEM, "epoch=2024-03-22", "useable from 2024-03-21T06:00:00"),
    (oem([0, 3000, 6000]), "epoch=2024-03-21T06:20:00", "too far apart"),
    (oem([0, 120, 120, 240]), "epoch=2024-03-21T06:03:00", "line 11: the states must be in order"),
    (OEM[:-40], "", "line 23: a state is an epoch and 6 or 9"),
    (OEM.replace("7359.46", "7359,46"), "", "line 9: X must be a finite number"),
    (oem([]), "", "no states"),
    (opm(STATE, "RTN"), "", 'line 5: REF_FRAME = "RTN"'),
    (opm(STATE, system="UT1"), "", 'line 6: TIME_SYSTEM = "UT1"'),
    (opm(STATE, epoch="03/04/2027"), "", "line 7: EPOCH must be a date"),
    (opm(STATE, epoch="2024-03-21T23:59:60"), "", "no leap second"),
    (opm(STATE, epoch="2016-12-31T23:59:60.5"), "", "inside a leap second"),
    (opm(STATE, system="TAI", epoch="2024-03-21 06:00 UTC"), "", "is marked UTC"),
    (opm(1e3 * STATE), "", "no closed orbit"),
    (opm(0 * STATE), "", "inside the Earth"),
    (opm(STATE * [[1], [0.3]]), "", "put the perigee at -"),
    (OPM.replace("-1.1", "-1,1"), "", "comma in a number is ambiguous"),
    (OPM.replace("-1.1", "nan"), "", "line 11: X_DOT must be a finite number"),
    (OPM.replace("[kg]", "[lb]"), "", 'MASS cannot be in "lb"'),
    (OPM.replace("Y_DOT", "YDOT"), "", "Did you mean Y_DOT?"),
    (OPM.replace("EARTH", "MOON"), "", '"MOON"'),
    (OPM.replace("= 2.0", "= 4.0"), "", "newer"),
    (OPM.replace("OPM", "CDM"), "", "a CCSDS CDM"),
    (OPM + "X = 1", "", "given again"),
    (OPM.partition("Z_DOT")[0], "", "has no Z_DOT"),
    (OMM.replace("SGP4", "DSST"), "", '"DSST"'),
    (OMM.replace("TEME", "EME2000"), "", "elements are in TEME"),
    (XML[:-30], "", "damaged or cut short"),
    ('<!DOCTYPE opm [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><opm>&b;</opm>', "", "no entities"),
    ("<opm>" + "<body>" * 100_000, "", "nested too deeply"),
    ("<opm>" + "<a/>" * 100_000, "", "not within the segment"),
    ("<html></html>", "", "not a CCSDS message"),
    (TLE.replace(".", ","), "", "line 2. A comma"),
    ("", "", "is empty"),
]


@pytest.mark.parametrize(("content", "override", "message"), REFUSALS, ids=[each[2] for each in REFUSALS])
def test_what_cannot_be_used_is_refused_with_its_cause(load, content, override, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        load(content, *override.split())


def test_what_is_no_file_or_too_large_is_refused_unread(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    for name, message in {"pipe": "a pipe", ".": "a folder", "huge": "too large", "absent": "No such file"}.items():
        with pytest.raises(BadInput, match=message):
            load_scenario("gto-geo", [f"orbit.file={tmp_path / name}"])


@settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(list(KINDS.values())), st.floats(0, 1), st.integers(0, 9), st.text("09.e-:=<>[ \né²", max_size=4)
)
def test_a_damaged_file_gives_an_orbit_or_a_message(load, text, where, cut, put):
    at = int(where * len(text))
    with suppress(BadInput):
        assert 0 <= load(text[:at] + put + text[at + cut :]).orbit.e < 1
