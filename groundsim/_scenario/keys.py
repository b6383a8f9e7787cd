"""Check each key against the schema on its own, with a message that says how to mend it."""

import difflib
import operator
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any, TypeVar, get_origin

import msgspec
from msgspec import inspect

from groundsim._errors import BadInput
from groundsim._formats.text import comma_advice, quoted
from groundsim._formats.times import parse_tai, utc_of
from groundsim._scenario.schema import FORMAT, Scenario

_Path = tuple[str, ...]
_Entry = TypeVar("_Entry")

_LARGEST = 1e30
_CASELESS = ("law", "kind", "fault_kinds")  # but for a user's own law
_ORBIT_FILE_KEYS = ("file", "object")  # resolved into elements before the schema applies
_BOUNDS = {
    "gt": (operator.gt, "above"),
    "ge": (operator.ge, "at least"),
    "lt": (operator.lt, "below"),
    "le": (operator.le, "at most"),
}


class BadValue(BadInput):
    """It keeps the key and the value, by which its line can be found."""

    def __init__(self, message: str, path: _Path = (), value: object = None) -> None:
        super().__init__(message)
        self.path, self.value = path, value


def to_scenario(tables: dict[str, Any]) -> Scenario:
    version = tables.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise BadInput(f"format = {version} is newer than this version reads ({FORMAT}). Upgrade Upspiral.")
    return msgspec.convert(_checked(tables, inspect.type_info(Scenario), ()), Scenario)


def to_entry(kind: type[_Entry], name: str, table: dict[str, Any]) -> _Entry:
    """One more of the scenario's [[name]]."""
    return msgspec.convert(_checked(table, inspect.type_info(kind), (name,)), kind)


def checked_epoch(value: object, path: _Path = ("epoch",)) -> datetime:
    """In UTC, which a time is taken to be in unless it has an offset or names its system. A date is its midnight."""
    try:
        return utc_of(parse_tai(value.isoformat() if isinstance(value, date) else str(value)))
    except BadInput as problem:
        raise BadValue(f"{_key(path)} {problem}", path, value) from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest of `choices` as a question, or else all of them."""
    choices = list(choices)
    close = [choice for choice in choices if choice.startswith(f"{word.lower()}_")]
    lowered = {choice.lower(): choice for choice in choices}
    close += [lowered[match] for match in difflib.get_close_matches(word.lower(), lowered, n=1)]
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(choices)}."


def _checked(value: object, kind: inspect.Type, path: _Path) -> object:
    match kind, value:
        case inspect.UnionType(types=options), _:
            return _checked(value, next(option for option in options if not isinstance(option, inspect.NoneType)), path)
        case inspect.StructType() as struct, dict(table):
            return _checked_table(table, struct, path)
        case inspect.DictType(value_type=value_kind), dict(table):
            return {str(key): _checked(item, value_kind, (*path, str(key))) for key, item in table.items()}
        case inspect.StructType() | inspect.DictType(), _:
            wanted = "a table"
        case inspect.ListType(item_type=item_kind), list(items):
            return [_checked(item, item_kind, path) for item in items]
        case inspect.ListType(item_type=inspect.FloatType()), _:
            wanted = "a list of numbers"
        case inspect.ListType(item_type=inspect.TupleType()), _:
            wanted = "a list of vectors"
        case inspect.ListType(item_type=inspect.StrType() | inspect.LiteralType()), _:
            wanted = 'a list of quoted names, such as ["a", "b"]'
        case inspect.ListType(), _:
            raise BadInput(f"{path[-1]} must be written with double brackets: [[{_key(path)}]].")
        case inspect.TupleType(item_types=kinds), _:
            if isinstance(value, list) and len(value) == len(kinds):
                return [_checked(item, item_kind, path) for item, item_kind in zip(value, kinds)]
            wanted = f"a list of {len(kinds)} numbers"
        case (inspect.FloatType() | inspect.IntType()) as number, _:
            return _checked_number(value, number, path)
        case inspect.DateTimeType(), _:
            return checked_epoch(value, path)
        case inspect.LiteralType(values=choices), _:
            if (folded := value.lower() if isinstance(value, str) else value) in choices:
                return folded
            advice = suggestion(str(value), map(str, choices))
            raise BadValue(f"{_key(path)} cannot be {_shown(value)}. {advice}", path, value)
        case inspect.StrType(), str(name) if path[-1] in _CASELESS and ":" not in name and ".py" not in name:
            return name.lower()
        case (inspect.BoolType(), bool()) | (inspect.StrType(), str()):
            return value
        case _:
            wanted = "true or false" if isinstance(kind, inspect.BoolType) else "a quoted name"
    raise _wrong(path, wanted, value)


def _checked_table(table: dict[str, object], struct: inspect.StructType, path: _Path) -> dict[str, object]:
    fields = {field.name: field for field in struct.fields}
    for key in table:
        if key not in fields:
            hint = _home(key) or suggestion(key, [*fields, *(_ORBIT_FILE_KEYS if path == ("orbit",) else ())])
            raise BadValue(f"{_heading(path)} has no key {_shown(key)}. {hint}", (*path, key), table[key])
    checked = {key: _checked(value, fields[key].type, (*path, key)) for key, value in table.items()}
    for field in struct.fields:
        if field.required and field.name not in table:
            is_table = isinstance(field.type, inspect.StructType | inspect.ListType)
            raise BadInput(f"{_heading(path)} needs {_heading((field.name,)) if is_table else field.name}.")
    return checked


def _home(key: str) -> str:
    """Where a key belongs, if it is a real one in the wrong place."""
    if key in ("format", "epoch", "seed"):
        return "It belongs at the top, above the first table."
    if key in _ORBIT_FILE_KEYS:
        return "It belongs in [orbit]."
    if key in Scenario.__struct_fields__:
        return "It is a table of its own."
    for table in msgspec.structs.fields(Scenario):
        for struct in (table.type, *getattr(table.type, "__args__", ())):
            if key in getattr(struct, "__struct_fields__", ()):
                return f"It belongs in {_heading((table.name,))}."
    return ""


def _checked_number(value: object, kind: inspect.FloatType | inspect.IntType, path: _Path) -> float:
    whole = isinstance(kind, inspect.IntType)
    if isinstance(value, bool) or not isinstance(value, int | float) or (whole and isinstance(value, float)):
        raise _wrong(path, "a whole number" if whole else "a number", value)
    if not abs(value) < _LARGEST:
        raise _wrong(path, "a finite number", value)
    bounds = [(*_BOUNDS[name], bound) for name in _BOUNDS if (bound := getattr(kind, name)) is not None]
    if not all(holds(value, bound) for holds, _, bound in bounds):
        raise _wrong(path, " and ".join(f"{words} {bound:g}" for _, words, bound in bounds), value)
    return value if whole else float(value)


def _wrong(path: _Path, wanted: str, value: object) -> BadInput:
    advice = comma_advice(value) if isinstance(value, str) else ""
    return BadValue(f"{_key(path)} must be {wanted}, not {_shown(value)}.{advice}", path, value)


def _heading(path: _Path) -> str:
    if not path:
        return "the scenario"
    listed = {each.name for each in msgspec.structs.fields(Scenario) if get_origin(each.type) is list}
    return f"[[{path[0]}]]" if len(path) == 1 and path[0] in listed else f"[{'.'.join(path)}]"


def _key(path: _Path) -> str:
    return ".".join(path)


def _shown(value: object) -> str:
    text = quoted(str(value).lower() if isinstance(value, bool) else str(value))
    return text if isinstance(value, str) else text[1:-1]
