"""One block of metadata with its data, the same whether it came as KVN or as XML."""

import difflib
import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from groundsim._errors import BadInput
from groundsim._formats.ccsds.keywords import COVARIANCE, KEYWORDS, MANOEUVRE, SURFACES, UNITS, plain_unit
from groundsim._formats.frames import FROM_GCRF, Array, frame_named, to_run_frame
from groundsim._formats.source import Identity, Start
from groundsim._formats.text import comma_advice, quoted
from groundsim._formats.times import SYSTEMS, parse_tai

NUMBER = r"[+-]?+(?:\d++\.?+\d*+|\.\d++)(?:[eEdD][+-]?+\d++)?+"

_NUMBER = re.compile(NUMBER, re.ASCII)
_LARGEST = 1e30
_NEWEST_VERSION = 3
_EARTH_FIXED = "Without Earth orientation data, ITRF is converted to within 0.004 degrees: 3 km at GEO."


class Value(NamedTuple):
    text: str
    line: int
    unit: str = ""


@dataclass
class Segment:
    kind: str
    line: int
    values: dict[str, Value] = field(default_factory=dict)
    states: list[Value] = field(default_factory=list)  # an OEM's lines: an epoch, then numbers in km and km/s
    unused: dict[str, None] = field(default_factory=dict)  # an ordered set

    def add(self, key: str, value: Value) -> None:
        if key.startswith("USER_DEFINED"):
            self.unused["user-defined values"] = None
        elif key not in KEYWORDS[self.kind]:
            close = difflib.get_close_matches(key[:40], KEYWORDS[self.kind], n=1)
            hint = f"Did you mean {close[0]}?" if close else "Remove it, or make it a COMMENT."
            raise at_line(value.line, f"{quoted(key)} is not a keyword of an {self.kind}. {hint}")
        elif key in MANOEUVRE or key in COVARIANCE:
            self.unused["manoeuvres" if key in MANOEUVRE else "covariance"] = None
        elif key in self.values:
            raise at_line(value.line, f"{key} is given again, after line {self.values[key].line}.")
        elif value.text:
            self.values[key] = value

    def identity(self) -> Identity:
        number, name, designator = (self.text(key) for key in ("NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID"))
        return Identity(number.lstrip("0"), name, designator)

    def text(self, key: str) -> str:
        """Empty if it is absent, and fit to print."""
        return "".join(filter(str.isprintable, self.values[key].text[:80])) if key in self.values else ""

    def required(self, key: str) -> Value:
        if key not in self.values:
            raise BadInput(f"has no {key} in the {self.kind} that starts at line {self.line}.")
        return self.values[key]

    def number(self, key: str) -> float:
        return number_of(key, self.required(key))

    def time(self, key: str, value: Value | None = None) -> datetime:
        system, value = self.required("TIME_SYSTEM"), value or self.required(key)
        if system.text.upper() not in SYSTEMS:
            raise self.refusal("TIME_SYSTEM", f"Use one of {', '.join(SYSTEMS)}.")
        try:
            return parse_tai(value.text, system.text.upper())
        except BadInput as problem:
            raise at_line(value.line, f"{key} {problem}") from None

    def frame(self) -> str:
        if self.required("CENTER_NAME").text.upper() not in ("EARTH", "399"):
            raise self.refusal("CENTER_NAME", "The orbit must be about the EARTH.")
        if frame := frame_named(self.required("REF_FRAME").text):
            return frame
        raise self.refusal("REF_FRAME", f"Use one of {', '.join(FROM_GCRF)}.")

    def converted(self, tai: datetime, state: Array) -> Start:
        """From a state in this segment's frame."""
        frame, frame_tai = self.frame(), self.time("REF_FRAME_EPOCH") if "REF_FRAME_EPOCH" in self.values else None
        remarks = (_EARTH_FIXED,) if frame == "ITRF" else ()
        return self.completed(Start(tai, to_run_frame(state, frame, tai, frame_tai), remarks=remarks))

    def completed(self, start: Start) -> Start:
        """With the mass, and a word on what else the segment holds."""
        numbers = {key: self.number(key) for key in self.values if key in UNITS}
        unused = [*self.unused, *(key for key in SURFACES if key in numbers)]
        remarks = (f"Not used: {', '.join(unused)}.",) if unused else ()
        return start._replace(mass_kg=numbers.get("MASS"), remarks=start.remarks + remarks)

    def refusal(self, key: str, advice: str) -> BadInput:
        return at_line(self.values[key].line, f"{key} = {quoted(self.values[key].text)} cannot be used. {advice}")


def check_kind(kind: str, version: str, line: int) -> None:
    if kind not in KEYWORDS:
        raise at_line(line, f"a CCSDS {kind} cannot start a flight. Give an OPM, an OEM or an OMM.")
    if _NUMBER.fullmatch(version) and float(version.lower().replace("d", "e")) >= _NEWEST_VERSION + 1:
        raise at_line(line, f"version {quoted(version)} is newer than those that can be read, 1 to {_NEWEST_VERSION}.")


def number_of(key: str, value: Value) -> float:
    """In the standard's unit."""
    text, units = value.text.replace("\N{MINUS SIGN}", "-"), UNITS.get(key, {})
    number = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
    if not abs(number) < _LARGEST:
        raise at_line(value.line, f"{key} must be a finite number, not {quoted(value.text)}.{comma_advice(text)}")
    if value.unit and plain_unit(value.unit) not in units:
        raise at_line(value.line, f"{key} cannot be in {quoted(value.unit)}. Its unit is {next(iter(units))}.")
    return number * units[plain_unit(value.unit)] if value.unit else number


def at_line(line: int, cause: str) -> BadInput:
    return BadInput(f"at line {line}: {cause}")
