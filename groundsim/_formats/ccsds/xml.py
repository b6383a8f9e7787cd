"""Messages in XML, alone or gathered in an <ndm>. No entity is ever declared, expanded or fetched."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from groundsim._errors import BadInput
from groundsim._formats.ccsds.keywords import HEADER, KEYWORDS, STATE
from groundsim._formats.ccsds.segment import Segment, Value, at_line, check_kind, number_of
from groundsim._formats.text import quoted

OPENING = re.compile(r"^[ \t]*+(?=<[?!A-Za-z])", re.MULTILINE)
DEEPEST = 16  # the schemas need 7

_OTHER_MESSAGES = {"OCM", "APM", "AEM", "ACM", "CDM", "TDM", "RDM"}
_ENVELOPE = {"NDM", *KEYWORDS, "HEADER", *HEADER, "BODY", "SEGMENT", "COMMENT"}
_GROUPS = {"METADATA", "DATA", "STATEVECTOR", "KEPLERIANELEMENTS", "MEANELEMENTS", "TLEPARAMETERS"}
_GROUPS |= {"SPACECRAFTPARAMETERS", "COVARIANCEMATRIX", "MANEUVERPARAMETERS", "USERDEFINEDPARAMETERS"}


def segments(text: str) -> list[Segment]:
    opening = OPENING.search(text)
    begin = opening.end() if opening else 0
    reader = _Reader(text.count("\n", 0, begin))
    try:
        reader.parser.Parse(text[begin:], True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise at_line(error.lineno + reader.title_lines, f"the XML is damaged or cut short: {cause}.") from None
    return reader.found


@dataclass
class _Element:
    name: str
    line: int
    unit: str
    text: list[str] = field(default_factory=list)


class _Reader:
    def __init__(self, title_lines: int) -> None:
        self.title_lines = title_lines
        self.found: list[Segment] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._open
        self.parser.CharacterDataHandler = lambda text: self._path[-1].text.append(text)
        self.parser.EndElementHandler = self._close
        self._kind = ""
        self._path: list[_Element] = []
        self._state: dict[str, Value] = {}

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self.title_lines

    def _refuse_doctype(self, *_: object) -> None:
        raise at_line(self._line, "a CCSDS message has no DOCTYPE and no entities. Is it a saved web page?")

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        attributes = {key.lower(): value.strip() for key, value in attributes.items()}
        if len(self._path) == DEEPEST:
            raise at_line(self._line, f"the XML is nested too deeply, over {DEEPEST} levels.")
        if name in KEYWORDS or name in _OTHER_MESSAGES:
            check_kind(name, attributes.get("version", ""), self._line)
            self._kind = name
        elif not self._path and name != "NDM":
            raise BadInput(f"is XML, but not a CCSDS message: it opens with {quoted(tag)}, not opm, oem, omm or ndm.")
        elif name == "SEGMENT" and self._kind:
            self.found.append(Segment(self._kind, self._line))
        self._path.append(_Element(name, self._line, attributes.get("units", "")))

    def _close(self, _: str) -> None:
        element = self._path.pop()
        within = [each.name for each in self._path]
        if element.name in _ENVELOPE:
            return
        if "SEGMENT" not in within or not self.found:
            raise at_line(element.line, f"{quoted(element.name)} is not within the segment of an opm, oem or omm.")
        segment, value = self.found[-1], Value("".join(element.text).strip(), element.line, element.unit)
        if "COVARIANCEMATRIX" in within:
            segment.unused["covariance"] = None
        elif segment.kind == "OEM" and within[-1] == "STATEVECTOR":
            self._state[element.name] = value
        elif segment.kind == "OEM" and element.name == "STATEVECTOR":
            segment.states.append(self._finished_state(element.line))
        elif element.name not in _GROUPS:
            segment.add(element.name, value)

    def _finished_state(self, line: int) -> Value:
        state, self._state = self._state, {}
        if missing := [key for key in ("EPOCH", *STATE) if key not in state]:
            raise at_line(line, f"the stateVector has no {missing[0]}.")
        return Value(" ".join((state["EPOCH"].text, *(repr(number_of(key, state[key])) for key in STATE))), line)
