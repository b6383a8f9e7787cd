from datetime import UTC, datetime
from pathlib import Path

import pytest

from groundsim._errors import BadInput
from groundsim._formats.times import utc_text
from groundsim._formats.tle import read_catalogue
from tests.decoys import decoy

PUBLIC = Path(__file__).resolve().parents[4] / "shared" / "data" / "tle"
OBJECT = decoy(datetime(2027, 3, 21, tzinfo=UTC), 0.0, [20000.0, 100.0, 300.0], "ÉTOILE 1")
LINES = f"{OBJECT.line1}\n{OBJECT.line2}\n"


def read(tmp_path, content):
    (tmp_path / "objects.tle").write_bytes(content)
    return read_catalogue(tmp_path / "objects.tle")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "layout", ["{name}\n{lines}", "My catalogue\n\n0 {name}   \n{lines}\n\n", "# note\n{name}\n{lines}"]
)
def test_a_catalogue_reads_the_same_however_it_was_saved(tmp_path, encoding, layout):
    text = layout.format(name=OBJECT.name, lines=LINES).replace("\n", "\r\n")
    assert read(tmp_path, text.encode(encoding)) == [OBJECT]


def test_an_object_without_a_name_goes_by_its_number(tmp_path):
    assert [each.name for each in read(tmp_path, f"A\n{LINES}{LINES}".encode())] == ["A", "99999"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nothing here\n", "holds no two-line element set"),
        (f"A\n{OBJECT.line1}\n", "needs line 2 .* at line 3"),
        (f"{OBJECT.line2}\n{OBJECT.line1}\n", "needs line 1 .* at line 1"),
        (LINES.replace(" 70.0000", " 71.0000"), "checksum at line 2"),
        (LINES.replace(" 70.0000", " 70,0000"), "columns in place, at line 2"),
        (LINES.replace("2 99999", "2 99989")[:-2], "different objects"),
    ],
)
def test_a_damaged_catalogue_is_refused_with_the_line(tmp_path, text, cause):
    with pytest.raises(BadInput, match=cause):
        read(tmp_path, text.encode())


@pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public element sets, ../shared/data/tle, are not beside this clone"
)
def test_every_public_element_set_is_read():
    for path in PUBLIC.glob("*.tle"):
        assert len(read_catalogue(path)) == sum(line.startswith("2 ") for line in path.read_text().splitlines())


def test_utc_counts_the_leap_second():
    epoch = datetime(2016, 12, 31, 23, 59, tzinfo=UTC)
    assert [utc_text(epoch, t_s)[11:] for t_s in (59.5, 60.5, 61.5)] == [
        "23:59:59.500Z",
        "23:59:60.500Z",
        "00:00:00.500Z",
    ]


def test_one_stray_byte_does_not_spoil_the_other_names(tmp_path):
    assert read(tmp_path, b"# caf\xe9\n" + f"{OBJECT.name}\n{LINES}".encode()) == [OBJECT]
