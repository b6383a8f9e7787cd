"""Messages to bytes and back. Nothing that comes off a socket is used before it has passed these checks."""

import math
import re
from contextlib import suppress
from itertools import starmap
from operator import lt
from typing import Any, TypeVar

import msgspec

from flightsw._link.drops import Drop
from flightsw.messages import VERSION, Command, Course, Message, Outlook, Profile, Sense, Setup, Tick

MAX_BYTES = 4 << 20  # room for a set-up with a whole catalogue
LONGEST_TICK_S = 86400.0

_LONGEST_CAUSE = 300  # it may quote the message

# How a double and a single start if their exponent is all ones. Without either, no number needs a look.
_NON_FINITE = re.compile(rb"\xcb[\x7f\xff][\xf0-\xff]").search, re.compile(rb"\xca[\x7f\xff][\x80-\xff]").search

_UNREADABLE = (msgspec.DecodeError, UnicodeDecodeError, RecursionError)

_Decoded = TypeVar("_Decoded", bound=msgspec.Struct)


class BadMessage(Exception):
    """A message that must not be acted on."""

    def __init__(self, cause: str, kind: Drop = "malformed") -> None:
        super().__init__(cause)
        self.kind: Drop = kind


class _Header(msgspec.Struct):
    version: int = VERSION


def _plain(value: Any) -> object:
    """numpy's scalars and arrays, which msgspec does not know."""
    if not hasattr(value, "tolist"):
        raise NotImplementedError(f"{type(value).__name__} cannot go on the link")
    return value.tolist()


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_plain)
_DECODER: msgspec.msgpack.Decoder[Message] = msgspec.msgpack.Decoder(Message)
_HEADER = msgspec.msgpack.Decoder(_Header)


def encode(message: msgspec.Struct | dict[str, Any]) -> bytes:
    return _ENCODER.encode(message)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise BadMessage(f"a message of {size} bytes is over the limit of {MAX_BYTES}", "oversized")


def decode_with(decoder: msgspec.msgpack.Decoder[_Decoded], data: bytes) -> _Decoded:
    """The checks that every message must pass."""
    check_size(len(data))
    try:
        message = decoder.decode(data)
    except _UNREADABLE as error:
        with suppress(*_UNREADABLE):  # another version's fields need not fit this one's types
            _check_version(_HEADER.decode(data).version)
        raise BadMessage(f"malformed message: {str(error)[:_LONGEST_CAUSE]}") from None
    _check_version(getattr(message, "version", VERSION))
    if (_NON_FINITE[0](data) or _NON_FINITE[1](data)) and (name := _non_finite_field(message)):
        raise BadMessage(f"{name} is not finite", "non_finite")
    return message


def decode(data: bytes) -> Message:
    message = decode_with(_DECODER, data)
    if isinstance(message, Tick):
        _check_tick(message)
    elif isinstance(message, Command):
        check_profile(message.profile)
        _check_outlook(message.outlook)
        if message.reserve:
            check_profile(message.reserve.profile)
    elif isinstance(message, Sense) and message.course:
        _check_course(message.course)
    elif isinstance(message, Setup) and message.first_plan:
        check_profile(message.first_plan.profile)
    return message


def check_answers(command: Command, tick: Tick) -> None:
    """A profile spans its tick exactly, but the flight's last may end early, and so may one that wants a fix."""
    first_s, last_s = command.profile.t_s[0], command.profile.t_s[-1]
    may_end_early = command.outcome is not None or command.fix_wanted
    if first_s != tick.t_s or last_s > tick.until_s or (last_s < tick.until_s and not may_end_early):
        raise BadMessage(f"the profile spans {first_s} to {last_s} s, not the tick's {tick.t_s} to {tick.until_s} s")


def _check_version(version: int) -> None:
    if version != VERSION:
        raise BadMessage(f"the message has version {version}, and this side speaks version {VERSION}")


def _non_finite_field(record: msgspec.Struct) -> str:
    for name, value in zip(record.__struct_fields__, msgspec.structs.astuple(record)):
        if isinstance(value, msgspec.Struct):
            if inner := _non_finite_field(value):
                return f"{name}.{inner}"
        elif not _is_finite(value):
            return name
    return ""


def _is_finite(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    if isinstance(value, list | tuple) and value:
        return all(map(math.isfinite if isinstance(value[0], float | int) else _is_finite, value))
    return not (isinstance(value, msgspec.Struct) and _non_finite_field(value))


def _check_tick(tick: Tick) -> None:
    if not 0 < tick.until_s - tick.t_s <= LONGEST_TICK_S:
        raise BadMessage(f"until_s must be after t_s, by at most {LONGEST_TICK_S:g} s")
    if not 0 <= tick.reserve_s <= LONGEST_TICK_S:
        raise BadMessage(f"reserve_s must be from 0 to {LONGEST_TICK_S:g} s")
    if tick.flown:
        check_profile(tick.flown.profile)


def _check_course(course: Course) -> None:
    check_profile(course.profile)
    _check_outlook(course.outlook)
    if course.profile.t_s[-1] - course.profile.t_s[0] > LONGEST_TICK_S:
        raise BadMessage(f"a course may last at most {LONGEST_TICK_S:g} s")


def _check_outlook(outlook: Outlook | None) -> None:
    """As a profile that starts on any axis."""
    if outlook:
        times_s, axes = [0.0, *outlook.after_s], [(1.0, 0.0, 0.0), *outlook.axis]
        check_profile(Profile(frame="inertial", t_s=times_s, axis=axes, firing=[False] * len(outlook.after_s)))


def check_profile(profile: Profile) -> None:
    knots = len(profile.t_s)
    if len(profile.axis) != knots or len(profile.firing) != knots - 1:
        raise BadMessage("a profile needs at least one knot, an axis at each, and a firing flag between each two")
    if not all(map(lt, profile.t_s, profile.t_s[1:])):
        raise BadMessage("the profile's times do not increase")
    lengths = list(starmap(math.hypot, profile.axis))
    if min(lengths) < 1 - 1e-6 or max(lengths) > 1 + 1e-6:
        raise BadMessage("the profile has an axis that is not a unit vector")
