"""Messages in keyword = value notation, one or several to a file. Whatever stands before the first is a title."""

import re
from collections.abc import Iterator

from groundsim._formats.ccsds.segment import Segment, Value, at_line, check_kind
from groundsim._formats.text import quoted

HEADER = re.compile(r"^[ \t]*+CCSDS_([A-Z]{3})_VERS[ \t]*+=(.*)", re.IGNORECASE | re.MULTILINE)

_COMMENT = re.compile(r"COMMENT\b|#", re.IGNORECASE)
_QUOTES = "\"'\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}"


def segments(text: str) -> list[Segment]:
    found: list[Segment] = []
    lines = ((number, line) for number, raw in enumerate(text.split("\n"), 1) if (line := raw.strip()))
    for number, line in lines:
        if found and found[-1].kind == "OEM" and line[0].isdigit():
            found[-1].states.append(Value(line, number))
        elif header := HEADER.match(line):
            check_kind(header[1].upper(), header[2].strip(), number)
            found.append(Segment(header[1].upper(), number))
        elif not found or _COMMENT.match(line) or line.upper() == "META_STOP":
            continue
        elif line.upper() == "META_START":
            if "CENTER_NAME" in found[-1].values or found[-1].states:
                found.append(Segment(found[-1].kind, number))
        elif line.upper() == "COVARIANCE_START":
            found[-1].unused["covariance"] = None
            _skip_covariance(lines, number)
        else:
            found[-1].add(*_assignment(line, number))
    return found


def _assignment(line: str, number: int) -> tuple[str, Value]:
    key, equals, text = (part.strip() for part in line.partition("="))
    if not equals:
        raise at_line(number, f"{quoted(line)} is not KEYWORD = value. Remove it, or make it a COMMENT.")
    unit = ""
    if text.endswith("]") and "[" in text and not key.upper().startswith("OBJECT_"):
        text, _, unit = text[:-1].rpartition("[")
    return key.upper(), Value(text.strip().strip(_QUOTES), number, unit.strip())


def _skip_covariance(lines: Iterator[tuple[int, str]], opened: int) -> None:
    if not any(line.upper() == "COVARIANCE_STOP" for _, line in lines):
        raise at_line(opened, "COVARIANCE_START has no COVARIANCE_STOP. Is the file cut short?")
