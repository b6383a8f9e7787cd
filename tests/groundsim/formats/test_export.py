"""Exports are read back by ccsds-ndm-py and oem, and compared in satkit's frames."""

import json
import shutil
from datetime import UTC, datetime

import ccsds_ndm
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from typer.testing import CliRunner

from groundsim._cli.app import app
from groundsim._errors import BadInput
from groundsim._formats.export.heading import Choices
from groundsim._formats.export.writing import export_run
from groundsim._run.stored import StoredRun
from groundsim._truth.kepler import to_state
from tests.orbit_oracles import gcrf_from_eme2000, gcrf_from_true_of_date, satkit

START = satkit.time(2016, 12, 31, 18, 0, 0)  # six hours before a leap second
TO_GCRF = gcrf_from_true_of_date(START)
FILES = {"oem": "trajectory.oem", "aem": "attitude.aem", "opm": "final.opm"}


@pytest.fixture(scope="module")
def flown(fly):
    return fly("gto-geo", "epoch=2016-12-31T18:00:00", "guidance.law=qlaw", days=0.5)


@pytest.fixture
def run(flown, tmp_path):
    return shutil.copytree(flown, tmp_path / "run")


def exported(run, kind, **choices):
    export_run(run, kind, Choices(**choices), overwrite=True)
    message = ccsds_ndm.from_file(str(run / FILES[kind]))
    message.validate()
    return message


def rows_of(run):
    return np.loadtxt(run / "trajectory.csv", delimiter=",", skiprows=1)


def rewrite(run, rows, more_columns=""):
    header = (run / "trajectory.csv").read_text().partition("\n")[0] + more_columns
    np.savetxt(run / "trajectory.csv", rows, delimiter=",", header=header, comments="")


def rows_at(run, labels):
    rows, times_s = rows_of(run), np.array([(satkit.time(f"{label}Z") - START).seconds for label in labels])
    nearest = abs(rows[:, :1] - times_s).argmin(axis=0)
    assert abs(rows[nearest, 0] - times_s).max() < 2e-6
    return rows[nearest]


def kepler_row(t_s, thrust_n=0.0):
    """On a transfer orbit, at perigee at 20,000 s."""
    a_km, e = 24396.0, 0.7283
    anomaly = mean = (t_s - 20000) * np.sqrt(398600.4418 / a_km**3)
    for _ in range(200):
        anomaly = mean + e * np.sin(anomaly)
    true_deg = np.degrees(2 * np.arctan2(np.sqrt(1 + e) * np.sin(anomaly / 2), np.sqrt(1 - e) * np.cos(anomaly / 2)))
    return [t_s, *np.ravel(to_state(a_km, e, 27, 0, 178, true_deg)), 1000, thrust_n, 1, 0, 0]


@pytest.mark.parametrize("frame", ["GCRF", "EME2000"])
def test_an_oem_holds_the_trajectory_across_a_leap_second(run, frame):
    (segment,) = exported(run, "oem", frame=frame).segments
    rows, states = rows_at(run, segment.data.state_vector_epochs), segment.data.state_vector_numpy
    to_frame = TO_GCRF if frame == "GCRF" else gcrf_from_eme2000(START).T @ TO_GCRF
    assert (segment.metadata.ref_frame, segment.metadata.object_name) == (frame, "UNKNOWN")
    assert segment.metadata.stop_time == "2017-01-01T05:59:59.000000"
    assert len(rows) > 0.95 * len(rows_of(run))
    assert 1e3 * np.linalg.norm(states[:, :3] - rows[:, 1:4] @ to_frame.T, axis=1).max() < 0.2
    assert 1e3 * np.linalg.norm(states[:, 3:6] - rows[:, 4:7] @ to_frame.T, axis=1).max() < 1e-4


def test_another_library_interpolates_through_perigee_close_rows_and_a_leap_second(run):
    from astropy.time import Time, TimeDelta
    from astropy.utils import iers
    from oem import OrbitEphemerisMessage

    rewrite(run, [kepler_row(t) for t in sorted([*range(0, 43201, 180), 19980.0012345, 20162.5000004, 20339.9])])
    exported(run, "oem")
    assert "T23:59:60.000000 " in (run / "trajectory.oem").read_text()
    with iers.conf.set_temp("auto_download", False):
        ephemeris = OrbitEphemerisMessage.open(run / "trajectory.oem")
        for t_s in (19900, 20070, 20250, 21650):
            state = ephemeris(Time("2016-12-31T18:00:00") + TimeDelta(t_s, format="sec"))
            assert 1e3 * np.linalg.norm(state.position - TO_GCRF @ kepler_row(t_s)[1:4]) < 1


def test_an_impulse_or_a_large_step_in_thrust_starts_a_segment(run, load, miss):
    rows = np.array([kepler_row(t, 20.0 * (t >= 30000)) for t in sorted([0, 600, *range(0, 43201, 300)])])
    rows[1:, 6] += 0.1
    rows[4:, 6] += 0.1
    rewrite(run, rows)
    segments = exported(run, "oem").segments
    assert [each.metadata.start_time[11:19] for each in segments] == ["18:00:00", "18:00:00", "18:10:00", "02:19:59"]
    assert [each.metadata.stop_time for each in segments[:-1]] == [each.metadata.start_time for each in segments[1:]]
    assert [each.metadata.interpolation_degree for each in segments] == [1, 5, 7, 7]
    after = load((run / "trajectory.oem").read_bytes(), "epoch=2016-12-31T18:10:00")
    turn = gcrf_from_true_of_date(START + satkit.duration(seconds=600)).T @ TO_GCRF
    assert (miss(after, rows[4, 1:7].reshape(2, 3) @ turn.T) < (0.1, 1e-4)).all()


def test_exports_fly_again(run, load, miss):
    rows = rows_of(run)
    assert exported(run, "opm").segment.data.spacecraft_parameters.mass == pytest.approx(rows[-1, 7], abs=1e-7)
    onward = load((run / "final.opm").read_bytes(), "spacecraft.mass_kg=unset")
    turn = gcrf_from_true_of_date(START + satkit.duration(days=0.5)).T @ TO_GCRF
    assert onward.epoch == datetime(2017, 1, 1, 5, 59, 59, tzinfo=UTC)
    assert miss(onward, rows[-1, 1:7].reshape(2, 3) @ turn.T)[0] < 0.1
    exported(run, "oem", frame="EME2000")
    assert miss(load((run / "trajectory.oem").read_bytes()), rows[0, 1:7].reshape(2, 3))[0] < 1e-3


def attitudes_of(run):
    (segment,) = exported(run, "aem").segments
    quaternions = np.array([state.values for state in segment.data.attitude_states])
    assert (np.sum(quaternions[1:] * quaternions[:-1], axis=1) >= -1e-9).all()
    return rows_at(run, [state.epoch for state in segment.data.attitude_states]), Rotation.from_quat(quaternions)


def test_an_aem_holds_the_body_that_was_flown(run):
    rows = rows_of(run)
    bodies = Rotation.random(len(rows), random_state=1).as_quat()
    rewrite(run, np.hstack((rows, np.roll(bodies, 1, axis=1))), ",qw,qx,qy,qz")
    rows, attitudes = attitudes_of(run)
    expected = TO_GCRF @ Rotation.from_quat(np.roll(rows[:, 12:], -1, axis=1)).as_matrix()
    assert abs(attitudes.as_matrix() - expected).max() < 1e-8


def test_without_a_body_an_aem_follows_the_thrust_axis_by_the_least_turn_and_says_so(run):
    rows = rows_of(run)
    rows[20:, 9:12] = -rows[19:-1, 9:12]
    rewrite(run, rows)
    rows, attitudes = attitudes_of(run)
    axes = rows[:, 9:12]
    assert abs(attitudes.apply([1, 0, 0]) - axes @ TO_GCRF.T).max() < 1e-8
    between = np.arccos(np.clip(np.sum(axes[1:] * axes[:-1], axis=1), -1, 1))
    assert (attitudes[1:] * attitudes[:-1].inv()).magnitude() == pytest.approx(between, abs=1e-6)
    assert "roll about it is a convention" in (run / "attitude.aem").read_text()


def test_an_export_replaces_nothing_unasked(run, monkeypatch):
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def status(*options):
        return CliRunner().invoke(app, ["export", str(run), "--to", "AEM", *options]).exit_code

    assert [status(), status(), status("--aem-version=1"), status("--name=A\nB", "--overwrite")] == [0, 0, 2, 2]
    assert "ATTITUDE_DIR" not in (run / "attitude.aem").read_text()
    assert status("--aem-version=1", "--overwrite") == 0
    assert "ATTITUDE_DIR = A2B" in (run / "attitude.aem").read_text()
    assert not list(run.glob(".*"))


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("summary.json", None, "no summary.json"),
        ("summary.json", lambda text: text[:50], "summary.json is damaged"),
        ("summary.json", lambda text: json.dumps(json.loads(text) | {"format": 99}), "newer"),
        ("scenario.toml", None, "scenario.toml: cannot be read"),
        ("trajectory.csv", None, "trajectory.csv cannot be read"),
        ("trajectory.csv", lambda text: text.replace(",", ";"), "first line must begin"),
        ("trajectory.csv", lambda text: text.replace("\n0.0,", "\nnan,"), "line 2 is not 12 finite numbers"),
        ("trajectory.csv", lambda text: text.replace("\n0.0,", "\n999,"), "backwards at line 3"),
        ("trajectory.csv", lambda text: "\n".join(text.split("\n")[:9]), "ends at line 9"),
    ],
)
def test_a_damaged_run_is_refused_and_nothing_is_written(run, name, spoil, message):
    (run / name).write_text(spoil((run / name).read_text())) if spoil else (run / name).unlink()
    with pytest.raises(BadInput, match=message):
        export_run(run, "oem", Choices(), overwrite=False)
    assert not list(run.glob("*.oem*"))


def test_chunks_leave_no_row_out(run):
    assert (np.concatenate(list(StoredRun(run).chunks(7))) == rows_of(run)).all()
