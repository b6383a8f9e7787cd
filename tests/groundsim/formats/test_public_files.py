"""Each public file gives the state that ccsds-ndm-py reads and satkit converts, or is refused for its true fault."""

import csv
import re
from datetime import UTC
from pathlib import Path

import ccsds_ndm
import numpy as np
import pytest

from groundsim._errors import BadInput
from tests.orbit_oracles import in_run_frame, satkit

PUBLIC = Path(__file__).resolve().parents[4] / "shared" / "data"
pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason="../shared/data is not beside this clone")

REFUSED = {
    "OPM-dummy-moon-EME2000.txt": 'line 6: CENTER_NAME = "MOON"',
    "OPM-incompatible-units.txt": 'line 20: SOLAR_RAD_AREA cannot be in "s"',
    "OPM-non-standard-units.txt": 'line 12: TIME_SYSTEM = "GMST"',
    "OPM-number-format-error.txt": 'line 8: TIME_SYSTEM = "MET"',
    "OPM-wrong-keyword.txt": 'line 11: "WRONG_KEYWORD"',
    "OPMExample6.txt": 'line 13: TIME_SYSTEM = "GMST"',
    "OEM-ephemeris-number-format-error.txt": "line 44: Z must be a finite number",
    "OEMExample1.txt": 'CENTER_NAME = "MARS BARYCENTER"',
    "OEMExample2.txt": 'TIME_SYSTEM = "MRT"',
    "OEMExample3.xml": 'CENTER_NAME = "MARS BARYCENTER"',
}


def files(*patterns):
    found = [path for pattern in patterns for path in sorted(PUBLIC.glob(pattern)) if path.name not in REFUSED]
    return pytest.mark.parametrize("path", found, ids=lambda path: path.name)


def time_of(text, system="UTC"):
    if ordinal := re.match(r"(\d{4})-(\d{3})", text):
        text = f"{np.datetime64(ordinal[1]) + np.timedelta64(int(ordinal[2]) - 1, 'D')}{text[8:]}"
    *whole, seconds = re.split("[-T:]", text)
    return satkit.time(*map(int, whole), float(seconds), scale=getattr(satkit.timescale, system))


def seconds_apart(scenario, time):
    return abs((scenario.epoch - time.to_datetime().astimezone(UTC)).total_seconds())


@pytest.mark.parametrize(("name", "reason"), REFUSED.items())
def test_a_file_that_cannot_be_flown_is_refused_by_name(load, name, reason):
    with pytest.raises(BadInput, match=re.escape(reason)):
        load(next(PUBLIC.glob(f"ccsds/*/{name}")).read_bytes())


@files("ccsds/opm/*", "ccsds/oem/*")
def test_a_state_vector_is_right(load, miss, path):
    message = ccsds_ndm.from_file(str(path))
    segment = message.segment if path.parent.name == "opm" else message.segments[0]
    meta, vector = segment.metadata, np.ravel(segment.data.state_vector)[0]
    time = time_of(vector.epoch, meta.time_system)
    frozen = meta.ref_frame_epoch and time_of(meta.ref_frame_epoch, meta.time_system)
    state = [getattr(vector, key) for key in ("x", "y", "z", "x_dot", "y_dot", "z_dot")]
    scenario = load(path.read_bytes())
    assert seconds_apart(scenario, time) < 2e-6
    most = (400, 0.5) if meta.ref_frame.startswith("ITRF") else (0.2, 1e-4)  # UT1 - UTC was -0.27 s that day
    assert (miss(scenario, in_run_frame(state, meta.ref_frame, time, frozen)) < most).all()


@files("ccsds/omm/*")
def test_an_omm_is_right(load, miss, path):
    message = ccsds_ndm.from_str(
        re.sub(r"(CREATION_DATE|ORIGINATOR) +=\n", r"\1 = 2026-01-01T00:00:00\n", path.read_text())
    )
    mean, tle = message.segment.data.mean_elements, satkit.TLE()
    tle.epoch, tle.bstar = time_of(mean.epoch), message.segment.data.tle_parameters.bstar
    tle.mean_motion, tle.eccen, tle.inclination = mean.mean_motion, mean.eccentricity, mean.inclination
    tle.raan, tle.arg_of_perigee, tle.mean_anomaly = mean.ra_of_asc_node, mean.arg_of_pericenter, mean.mean_anomaly
    scenario = load(path.read_bytes())
    assert seconds_apart(scenario, tle.epoch) < 2e-6
    assert (
        miss(scenario, in_run_frame(np.divide(satkit.sgp4(tle, tle.epoch), 1e3), "TEME", tle.epoch)) < (1, 1e-3)
    ).all()


@files("tle/*.tle")
def test_every_tle_is_right(load, miss, path):
    lines = path.read_text().splitlines()
    for first, second in zip(lines[1::3], lines[2::3]):
        tle = np.ravel(satkit.TLE.from_lines([first, second]))[0]
        scenario = load(path.read_bytes(), f"orbit.object={first[2:7]}")
        assert seconds_apart(scenario, tle.epoch) < 1e-5
        state = np.divide(satkit.sgp4(tle, tle.epoch), 1e3)
        assert (miss(scenario, in_run_frame(state, "TEME", tle.epoch)) < (1, 1e-3)).all()


def test_sgp4_carries_a_tle_to_the_epoch_as_in_vallados_tables(load, miss):
    content = (PUBLIC / "tle" / "vallado_gto_geo.tle").read_bytes()
    with (PUBLIC / "tle" / "vallado_gto_geo_expected_teme.csv").open() as file:
        last_rows = {row[0]: np.array(row[1:], float) for row in list(csv.reader(file))[1:]}
    for number, (minutes, *state) in last_rows.items():
        epoch = load(content, f"orbit.object={number}").epoch + np.timedelta64(round(minutes * 60), "s").item()
        scenario = load(content, f"orbit.object={number}", f"epoch={epoch.isoformat()}")
        assert scenario.epoch == epoch
        assert (miss(scenario, in_run_frame(state, "TEME", satkit.time.from_datetime(epoch))) < (1, 1e-3)).all()
