import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.writer import Writer
from msgspec.structs import replace

from flightsw._link.wire import encode
from flightsw.messages import Command
from groundsim._cli.actions.replay import replay_run
from groundsim._errors import BadInput
from groundsim._replay.reading import Recorded
from groundsim._run.recording import Recording
from tests.scripted import burn_through, hourly_tick

EPOCH = datetime(2027, 3, 21, tzinfo=UTC)
EXAMPLES = Path(__file__).parents[3] / "examples"
MESSAGES = [message for hour in range(600) for message in (hourly_tick(hour), burn_through(hourly_tick(hour)))]
FAULTS = """faults=[
    {kind="planner_hang", day=0.1}, {kind="restart", day=0.2}, {kind="corrupt_checkpoint", day=0.3},
    {kind="clock_jump", day=0.4, value=-4000}, {kind="message_repeated", day=0.5, hours=3},
    {kind="message_corrupt", day=0.5, hours=3}]"""


def record(folder, messages, **options):
    recording = Recording(folder, EPOCH, **options)
    for message in messages:
        recording.add(message, encode(message))
    recording.finish()
    return folder / "00000.mcap"


@pytest.fixture(scope="module")
def eventful(fly):
    return fly("gto-geo", FAULTS, 'commands=[{kind="replan", day=0.15}]', days=1.5)


@pytest.fixture(scope="module")
def segment(tmp_path_factory):
    path = record(tmp_path_factory.mktemp("segment"), MESSAGES)
    return path, path.read_bytes()


def test_the_recording_alone_reproduces_a_flight_with_faults(eventful, tmp_path, capsys):
    events = (eventful / "events.csv").read_text()
    assert events.count(",restarted,") == 2 and ",no plan," in events
    shutil.copytree(eventful / "recording", tmp_path / "recording")
    assert replay_run(tmp_path)
    assert "every command is as recorded" in capsys.readouterr().out


def test_the_first_difference_is_shown_by_tick_field_and_values(eventful, tmp_path, capsys):
    def altered(message):
        if isinstance(message, Command) and message.sequence >= 2:
            return replace(
                message, status=replace(message.status, velocity_km_s=(*message.status.velocity_km_s[:2], 7.5))
            )
        return message

    record(tmp_path, map(altered, Recorded(eventful)))
    assert not replay_run(tmp_path)
    said = capsys.readouterr().err
    assert "at tick 2 (day 0.1000), in status.velocity_km_s[2]:\n  recorded  7.5\n  replayed  " in said


def test_a_users_law_is_replayed_from_its_copy_once_the_file_has_gone(fly, tmp_path):
    for name in ("spiral.py", "spiral.toml"):
        shutil.copy(EXAMPLES / name, tmp_path)
    run = fly(tmp_path / "spiral.toml")
    (tmp_path / "spiral.py").unlink()
    assert replay_run(run)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(0, 0.999))
def test_a_recording_cut_anywhere_is_read_up_to_the_cut(segment, share):
    path, whole = segment
    path.write_bytes(whole[: int(share * len(whole))])
    recorded = Recorded(path.parent)
    read = list(recorded)
    assert recorded.cut_short
    assert read == MESSAGES[: len(read)]
    assert read or share < 0.5


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(0, 0.999), st.integers(0, 7))
def test_a_flipped_bit_is_refused_or_changes_no_message(segment, share, bit):
    path, whole = segment
    damaged = bytearray(whole)
    damaged[int(share * len(whole))] ^= 1 << bit
    path.write_bytes(damaged)
    try:
        assert list(Recorded(path.parent)) == MESSAGES
    except BadInput as refusal:
        assert "00000.mcap" in str(refusal)


def test_segments_are_read_in_order_and_a_missing_one_is_named(tmp_path):
    record(tmp_path, MESSAGES, segment_bytes=5000)
    last = max(tmp_path.iterdir())
    last.rename(f"{last}.partial")
    assert list(Recorded(tmp_path)) == MESSAGES
    (tmp_path / "00001.mcap").unlink()
    with pytest.raises(BadInput, match="where 00001 belongs"):
        replay_run(tmp_path)


def test_what_is_no_recording_of_ours_is_refused(tmp_path):
    path = tmp_path / "00000.mcap"
    with pytest.raises(BadInput, match="is not a folder"):
        replay_run(tmp_path / "absent")
    with pytest.raises(BadInput, match="holds no recording"):
        replay_run(tmp_path)
    path.write_text("some text")
    with pytest.raises(BadInput, match="is not an MCAP file"):
        replay_run(tmp_path)
    for metadata, cause in (("other", "not a recording of Upspiral"), ("upspiral", "has format 2")):
        writer = Writer(str(path))
        writer.start()
        writer.add_metadata(metadata, {"format": "2"})
        writer.finish()
        with pytest.raises(BadInput, match=cause):
            replay_run(tmp_path)
    path.unlink()
    record(tmp_path, [])
    with pytest.raises(BadInput, match="nothing to replay"):
        replay_run(tmp_path)
