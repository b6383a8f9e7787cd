"""What a soak keeps on disk stays bounded, and what is damaged is refused."""

import random

import pytest
from mcap.reader import make_reader

from groundsim._errors import BadInput
from groundsim._run.recording import Recording
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import GEO
from groundsim._soak.checkpoint import Checkpoint, encoded, identity, read_checkpoint
from groundsim._soak.progress import Books, Progress, Transfer
from groundsim._soak.tables import Table, ViolationRow
from tests.scripted import burn_through, hourly_tick

SCENARIO = load_scenario("gto-geo", ["soak.years=2"])
PROGRESS = Progress(transfer=Transfer(target=GEO, allowed_s=1.0, start_kg=1.0), books=Books(mass_kg=1.0))
CHECKPOINT = Checkpoint(scenario=identity(SCENARIO), mission=None, flight_app=None, progress=PROGRESS, table_bytes={})


def test_recordings_roll_over_under_the_quota_across_a_resumption(tmp_path):
    draws, command, sizes = random.Random(0), burn_through(hourly_tick(0)), []
    for _ in range(2):
        recording = Recording(tmp_path, SCENARIO.epoch, quota_bytes=1_000_000)
        for _ in range(150):
            recording.add(command, last := draws.randbytes(10_000))
            sizes.append(sum(path.stat().st_size for path in tmp_path.iterdir()))
        recording.finish()
    assert 600_000 < max(sizes) <= 1_000_000
    numbers = sorted(int(path.stem) for path in tmp_path.iterdir())
    assert numbers == list(range(numbers[0], numbers[-1] + 1))
    assert numbers[0] > 10
    with max(tmp_path.iterdir()).open("rb") as file:
        assert [message.data for *_, message in make_reader(file).iter_messages()][-1] == last


def test_a_table_is_cut_back_to_its_checkpoint(tmp_path):
    rows = [ViolationRow(day=day, check="arrival", detail='it "missed", by far') for day in (1.0, 2.0, 3.0)]
    table = Table(tmp_path / "t.csv", ViolationRow)
    table.add(rows[0])
    kept_bytes = table.size_bytes
    table.add(rows[1])
    table = Table(tmp_path / "t.csv", ViolationRow, kept_bytes)
    table.add(rows[2])
    assert table.rows() == [rows[0], rows[2]]


def test_only_the_length_and_the_quota_may_change_at_a_resumption(tmp_path):
    (path := tmp_path / "soak.checkpoint").write_bytes(encoded(CHECKPOINT))
    assert read_checkpoint(path, load_scenario("gto-geo", ["soak.years=9", "soak.quota_mb=5"])) == CHECKPOINT
    with pytest.raises(BadInput, match=r"seed, soak\.fault_mix changed"):
        read_checkpoint(path, load_scenario("gto-geo", ["seed=1", "soak.fault_mix=all"]))


def test_any_damage_to_a_checkpoint_is_refused(tmp_path):
    data, path = encoded(CHECKPOINT), tmp_path / "soak.checkpoint"
    for place in (*range(40), *range(40, len(data), 97)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(BadInput, match="--overwrite"):
                read_checkpoint(path, SCENARIO)
