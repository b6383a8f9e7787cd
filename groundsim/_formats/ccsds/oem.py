"""One segment of an orbit ephemeris message."""

import re
from bisect import bisect_left
from datetime import datetime

import numpy as np

from groundsim._errors import BadInput
from groundsim._formats.ccsds.keywords import STATE
from groundsim._formats.ccsds.segment import NUMBER, Segment, Value, at_line, number_of
from groundsim._formats.frames import Array
from groundsim._formats.source import Start
from groundsim._formats.times import utc_label

_EPOCH = re.compile(r"\S*+(?: ++\d\d?:\S++)?(?: ++(?:Z|UTC|[+-]\d\d:\d\d)(?!\S))?", re.IGNORECASE)
_PLAIN_LINE = re.compile(rf"\d{{4}}-\S++(?:\s++{NUMBER}){{6}}(?:(?:\s++{NUMBER}){{3}})?", re.ASCII)
_COLUMNS = (*STATE, "X_DDOT", "Y_DDOT", "Z_DDOT")
_NEIGHBOURS = 3  # on each side
_MOST_DOUBT_M = 100.0


class Ephemeris:
    """Epochs are parsed only where they are needed, since a segment may have a million."""

    def __init__(self, segment: Segment) -> None:
        self.identity, self._segment, self._lines = segment.identity(), segment, segment.states
        if not self._lines:
            raise at_line(segment.line, "the segment has no states.")
        for line in self._lines:
            if not _PLAIN_LINE.fullmatch(line.text):
                _state(line)
                self._time(line)

    def span(self) -> tuple[datetime, datetime]:
        segment, first, last = self._segment, self._time(self._lines[0]), self._time(self._lines[-1])
        if last < first:
            raise at_line(self._lines[-1].line, "the states must be in order of time.")
        if "USEABLE_START_TIME" in segment.values:
            first = max(first, segment.time("USEABLE_START_TIME"))
        if "USEABLE_STOP_TIME" in segment.values:
            last = min(last, segment.time("USEABLE_STOP_TIME"))
        return first, last

    def start(self, tai: datetime | None) -> Start:
        self._segment.frame()
        first, last = self.span()
        if not first <= (tai or first) <= last:
            raise BadInput(
                f"has no state at {utc_label(tai or first)}Z: the nearest segment is useable from {utc_label(first)}Z "
                f"to {utc_label(last)}Z. Set epoch within it, or leave epoch out to start at the first state."
            )
        after = bisect_left(self._lines, tai or first, key=self._time)
        tai = tai or min(self._time(self._lines[after]), last)
        if self._time(self._lines[after]) == tai:
            return self._segment.converted(tai, _state(self._lines[after]))
        state, doubt_m = self._interpolated(tai, after)
        start = self._segment.converted(tai, state)
        return start._replace(remarks=(f"The state is interpolated, to about {doubt_m:.2g} m.", *start.remarks))

    def _interpolated(self, tai: datetime, after: int) -> tuple[Array, float]:
        """By Hermite's polynomial, with the difference that the farthest neighbour makes as its error."""
        lines = self._lines[max(after - _NEIGHBOURS, 0) : after + _NEIGHBOURS]
        times_s = np.array([(self._time(line) - tai).total_seconds() for line in lines])
        if (disorder := np.flatnonzero(np.diff(times_s) <= 0)).size:
            raise at_line(lines[disorder[0] + 1].line, "the states must be in order of time, with no time twice.")
        nearest, states = np.argsort(abs(times_s)), np.array([_state(line) for line in lines])
        state, rougher = (_hermite(times_s[used], states[used]) for used in (nearest, nearest[:-1]))
        doubt_m = 1e3 * float(np.linalg.norm(state[0] - rougher[0]))
        if not doubt_m <= _MOST_DOUBT_M:
            around = " or ".join(f"{utc_label(self._time(line))}Z" for line in self._lines[after - 1 : after + 1])
            raise BadInput(f"has states too far apart to interpolate to {_MOST_DOUBT_M:g} m. Set epoch to {around}.")
        return state, doubt_m

    def _time(self, line: Value) -> datetime:
        return self._segment.time("the epoch", Value(_split(line)[0], line.line))


def _split(line: Value) -> tuple[str, list[str]]:
    end = epoch.end() if (epoch := _EPOCH.match(line.text)) else 0
    return line.text[:end], line.text[end:].split()


def _state(line: Value) -> Array:
    _, words = _split(line)
    numbers = [number_of(key, Value(word, line.line)) for key, word in zip(_COLUMNS, words)]
    if len(words) not in (6, 9):
        raise at_line(line.line, f"a state is an epoch and 6 or 9 numbers with spaces between. This has {len(words)}.")
    return np.reshape(numbers[:6], (2, 3))


def _hermite(times_s: Array, states: Array) -> Array:
    """Position and velocity at time zero."""
    from scipy.interpolate import KroghInterpolator

    return np.asarray(KroghInterpolator(np.repeat(times_s, 2), states.reshape(-1, 3)).derivatives(0.0, 2))
