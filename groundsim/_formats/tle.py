"""Catalogues of two-line element sets, with or without names."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from sgp4.api import SGP4_ERRORS, Satrec

from flightsw.messages import Tracked
from groundsim._errors import BadInput
from groundsim._formats.text import comma_advice, read_text

MOST_OBJECTS = 18_000  # as many as fit in the set-up message
_MOST_BYTES = 16 << 20
_NAME_LENGTH = 32

_NUMBER, _ANGLE, _POWER = r"[ \dA-Z][ \d]{3}\d", r"[ \d]{3}\.\d{4}", r"[ +-][ \d]{5}[ +-]\d"
_LAYOUTS = (
    re.compile(rf"1 {_NUMBER}[ -~]{{11}}[ \d]{{5}}\.\d{{8}} [ +0-]\.\d{{8}} {_POWER} {_POWER} [ \d]{{6}}\d?"),
    re.compile(rf"2 {_NUMBER} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d?"),
)
DATA_LINE = re.compile(r"[12]\s+[\dA-Za-z]?\d{1,4}[A-Za-z]?\s.{20}")


class ElementSet(NamedTuple):
    name: str  # empty if it has none
    line: int
    line1: str
    line2: str


def read_catalogue(path: Path) -> list[Tracked]:
    """Raises BadInput, naming the file and the line, for anything that is not a sound element set."""
    try:
        catalogue = _objects(read_text(path, _MOST_BYTES, "a catalogue"))
    except BadInput as problem:
        raise BadInput(f"the catalogue {path} {problem}") from None
    return catalogue


def element_sets(text: str) -> Iterator[ElementSet]:
    """The last line of other text before a set is its name."""
    name = ""
    lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip())
    for number, line in lines:
        if not DATA_LINE.match(line):
            name = "" if line.startswith("#") else line.removeprefix("0 ").strip()[:_NAME_LENGTH]
            continue
        following, second = next(lines, (number + 1, ""))
        first, second = _checked(number, line.upper(), 1), _checked(following, second.upper(), 2)
        if first[2:7] != second[2:7]:
            raise BadInput(f"has lines {number} and {following} of different objects.")
        yield ElementSet("".join(filter(str.isprintable, name)), number, first, second)
        name = ""


def _objects(text: str) -> list[Tracked]:
    catalogue = []
    for name, number, first, second in element_sets(text):
        satellite = Satrec.twoline2rv(first, second)
        if satellite.error or not math.isfinite(satellite.alta):
            raise BadInput(f"has no orbit at line {number}: {SGP4_ERRORS.get(satellite.error, 'it is not finite')}.")
        catalogue.append(Tracked(name=name or first[2:7].strip(), line1=first, line2=second))
        if len(catalogue) > MOST_OBJECTS:
            raise BadInput(f"has over {MOST_OBJECTS} objects. Leave out those that are far from the transfer.")
    if not catalogue:
        raise BadInput("holds no two-line element set.")
    return catalogue


def _checked(number: int, line: str, which: int) -> str:
    if not line.isascii() or not _LAYOUTS[which - 1].fullmatch(line):
        cause = f"needs line {which} of an element set, with its columns in place, at line {number}."
        raise BadInput(cause + comma_advice(line))
    checksum = sum(int(each) if each.isdigit() else each == "-" for each in line[:68]) % 10
    if line[68:] not in ("", str(checksum)):
        raise BadInput(f"fails its checksum at line {number}: the line ends in {line[68]}, and adds up to {checksum}.")
    return line
