"""Dates as people and CCSDS messages write them. An instant is held as a naive datetime in TAI, which has no leaps."""

import re
from calendar import isleap
from datetime import UTC, datetime, timedelta
from functools import cache

import erfa

from groundsim._errors import BadInput
from groundsim._formats.text import quoted

YEARS = range(1972, 2100)  # from whole-second UTC to the end of the solar ephemeris
SYSTEMS = ("UTC", "TAI", "TT", "GPS", "TDB")

_AHEAD_OF_TAI_S = {"TAI": 0.0, "TT": 32.184, "TDB": 32.184, "GPS": -19.0}
_NOON_2000 = datetime(2000, 1, 1, 12)
_SECOND, _DAY = timedelta(seconds=1), timedelta(days=1)

_WRITTEN = re.compile(
    r"""(?P<year>\d{4}) (?: [-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?) | [-/](?P<ordinal>\d{3}) )
    (?: (?:T|\ +) (?P<hour>\d\d?):(?P<minute>\d\d) (?::(?P<second>\d\d) (?P<fraction>[.,]\d*)?)? )?
    \ *(?P<system>UTC|GMT|TAI|TT|GPS|TDB)?
    \ *(?: Z | (?P<sign>[+-]) (?P<east_h>[01]\d) (?::?(?P<east_min>[0-5]\d))? )?""",
    re.VERBOSE | re.ASCII,
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?=T|$)(?:(T\d\d)(\d\d)(\d\d))?")
_YEAR_LAST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}\b")
_FORM = "a date and time such as 2027-03-21T00:00:00Z or 2027-080T00:00:00"


def parse_tai(text: str, system: str | None = None) -> datetime:
    """Without `system`, the text may name its own, or else is UTC. BadInput reads on from the name of the key."""
    found = _WRITTEN.fullmatch(_COMPACT.sub(_extended, text.strip().upper()))
    if not found or (found["sign"] and not found["hour"]):
        doubt = " The order of day, month and year is ambiguous: write the year first." * bool(_YEAR_LAST.match(text))
        raise BadInput(f"must be {_FORM}, not {quoted(text)}.{doubt}")
    named = "UTC" if found["system"] == "GMT" else found["system"]
    if named and system and named != system:
        raise BadInput(f"is marked {named}, but the time system is {system}.")
    if int(found["year"]) not in YEARS:
        raise BadInput(f"must be in the years {YEARS[0]} to {YEARS[-1]}, not {quoted(text)}.")
    system = system or named or "UTC"
    try:
        whole = _whole_seconds(found, system)
    except ValueError as error:
        raise BadInput(f"is not on the calendar: in {quoted(text)}, {error}.") from None
    return whole + float(f"0.{(found['fraction'] or '')[1:]}") * _SECOND


def tai_of(reading: datetime, system: str = "UTC") -> datetime:
    """The instant at which a clock of that system shows `reading`."""
    reading = reading.astimezone(UTC).replace(tzinfo=None) if reading.tzinfo else reading
    if system == "UTC":
        return reading + _tai_minus_utc(reading)
    periodic_s = float(erfa.dtdb(erfa.DJ00, _days(reading), 0.0, 0.0, 0.0, 0.0)) if system == "TDB" else 0.0
    return reading - (_AHEAD_OF_TAI_S[system] + periodic_s) * _SECOND


def utc_of(tai: datetime) -> datetime:
    """Raises BadInput inside a leap second, which a datetime cannot hold."""
    utc = _utc_reading(tai)
    if tai_of(utc) != tai:
        raise BadInput(f"is {utc_label(tai)}, inside a leap second, where a flight cannot start.")
    return utc.replace(tzinfo=UTC)


def utc_label(tai: datetime) -> str:
    """ISO 8601 to the microsecond, with no zone. A leap second reads 23:59:60."""
    utc = _utc_reading(tai)
    if tai_of(utc) == tai:
        return utc.isoformat(timespec="microseconds")
    return f"{utc - _SECOND:%Y-%m-%dT%H:%M}:60.{utc:%f}"


def utc_text(epoch: datetime, t_s: float) -> str:
    """ISO 8601 to the nearest millisecond, with any leap second since the epoch allowed for."""
    return f"{utc_label(tai_of(epoch) + timedelta(seconds=t_s, microseconds=500))[:-3]}Z"


def julian_tt(tai: datetime) -> tuple[float, float]:
    return erfa.DJ00, _days(tai + _AHEAD_OF_TAI_S["TT"] * _SECOND)


def julian_ut1(tai: datetime) -> tuple[float, float]:
    """UT1 is taken as UTC, as it is in the truth."""
    return erfa.DJ00, _days(_utc_reading(tai))


def _extended(compact: re.Match[str]) -> str:
    return compact.expand(r"\1-\2-\3\4:\5:\6" if compact[4] else r"\1-\2-\3")


def _whole_seconds(found: re.Match[str], system: str) -> datetime:
    year, hour, minute, second = (int(found[name] or 0) for name in ("year", "hour", "minute", "second"))
    if found["month"]:
        midnight = datetime(year, int(found["month"]), int(found["day"]))
    elif 1 <= int(found["ordinal"]) <= 365 + isleap(year):
        midnight = datetime(year, 1, 1) + (int(found["ordinal"]) - 1) * _DAY
    else:
        raise ValueError("the year has no such day")
    east = timedelta(hours=int(found["east_h"] or 0), minutes=int(found["east_min"] or 0))
    reading = midnight.replace(hour=hour, minute=minute, second=59 if second == 60 else second)
    reading -= -east if found["sign"] == "-" else east
    tai = tai_of(reading, system)
    if second == 60 and (system != "UTC" or tai_of(reading + _SECOND) - tai == _SECOND):
        raise ValueError("the minute has no leap second")
    return tai + _SECOND if second == 60 else tai


def _utc_reading(tai: datetime) -> datetime:
    """Through a leap second it shows the second that follows."""
    return tai - _tai_minus_utc(tai - _tai_minus_utc(tai))


def _tai_minus_utc(utc: datetime) -> timedelta:
    return _leap_seconds(*max((utc.year, utc.month), (YEARS[0], 1)))


@cache
def _leap_seconds(year: int, month: int) -> timedelta:
    seconds, _ = erfa.ufunc.dat(year, month, 1, 0.0)  # the bare ufunc does not warn about years beyond its table
    return float(seconds) * _SECOND


def _days(reading: datetime) -> float:
    return (reading - _NOON_2000) / _DAY
