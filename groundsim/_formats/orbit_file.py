"""Tell an orbit file's kind by its content, and choose one state from it."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from groundsim._errors import BadInput
from groundsim._formats.ccsds import kvn, xml
from groundsim._formats.ccsds.oem import Ephemeris
from groundsim._formats.ccsds.omm import MeanElements
from groundsim._formats.ccsds.opm import StateVector
from groundsim._formats.ccsds.segment import Segment
from groundsim._formats.mean_elements import TwoLines
from groundsim._formats.source import Identity, Source, Start
from groundsim._formats.text import quoted, read_text
from groundsim._formats.tle import DATA_LINE, element_sets

MOST_BYTES = 128 << 20
MOST_LINES = 4_000_000

_HEAD = 1 << 16  # characters within which the kind must show
_LISTED = 20


def read_start(path: Path, wanted: str | None = None, tai: datetime | None = None) -> tuple[Identity, Start]:
    """The state of the `wanted` object at `tai`. Raises BadInput with a cause that reads on from the path."""
    sources = _of_one_object(_sources(read_text(path, MOST_BYTES, "an orbit file")), wanted)
    is_ephemeris = isinstance(sources[0], Ephemeris)
    if tai is not None:
        source = min(reversed(sources), key=lambda each: _distance(each, tai))  # at a burn, the state after it
    else:
        source = sources[0] if is_ephemeris else max(reversed(sources), key=lambda each: each.span())
    start = source.start(tai)
    if len(sources) > 1 and not is_ephemeris:
        which = "latest" if tai is None else "nearest to the epoch"
        start = start._replace(remarks=(f"It is the {which} of the object's {len(sources)} entries.", *start.remarks))
    return source.identity, start


def _sources(text: str) -> Sequence[Source]:
    head = text[:_HEAD]
    if text.count("\n") > MOST_LINES:
        raise BadInput(f"has over {MOST_LINES:,} lines, which is too many for an orbit file.")
    if kvn.HEADER.search(head):
        return [_source(segment) for segment in kvn.segments(text)]
    if xml.OPENING.search(head):
        return [_source(segment) for segment in xml.segments(text)]
    if any(DATA_LINE.match(line.strip()) for line in head.split("\n")):
        return [TwoLines(elements) for elements in element_sets(text)]
    if not head.strip():
        raise BadInput("is empty.")
    if re.search('MEAN_MOTION"?[,:]', head):
        raise BadInput("holds mean elements as JSON or CSV. Fetch them as KVN, XML or TLE.")
    raise BadInput("is not a CCSDS OPM, OEM or OMM, which opens with a line such as CCSDS_OPM_VERS = 2.0, nor a TLE.")


def _source(segment: Segment) -> Source:
    if segment.kind == "OEM":
        return Ephemeris(segment)
    return StateVector(segment) if segment.kind == "OPM" else MeanElements(segment)


def _of_one_object(sources: Sequence[Source], wanted: str | None) -> Sequence[Source]:
    if not sources:
        raise BadInput("holds no orbit.")
    chosen = [each for each in sources if wanted is None or _plain(wanted) in map(_plain, filter(None, each.identity))]
    if not chosen:
        alike = [each for each in sources if _plain(wanted or "") in _plain(each.identity.name)]
        raise BadInput(
            f"has no object {quoted(wanted or '')}. Set orbit.object to one of: {_listed(alike or sources)}."
        )
    if (count := len(_objects(chosen))) > 1:
        raise BadInput(
            f"holds {count} objects{'' if wanted is None else ' of that name'}. "
            f"Set orbit.object to the number, name or designator of one: {_listed(chosen)}."
        )
    return chosen


def _objects(sources: Sequence[Source]) -> list[Identity]:
    """A catalogue may rename an object, but keeps its number."""
    return list({each.identity.number or _plain(str(each.identity)): each.identity for each in sources}.values())


def _listed(sources: Sequence[Source]) -> str:
    objects = _objects(sources)
    more = f" and {len(objects) - _LISTED} more" if len(objects) > _LISTED else ""
    return ", ".join(map(str, objects[:_LISTED])) + more


def _plain(name: str) -> str:
    return " ".join(name.casefold().split()).lstrip("0")


def _distance(source: Source, tai: datetime) -> timedelta:
    first, last = source.span()
    return max(first - tai, tai - last, timedelta(0))
