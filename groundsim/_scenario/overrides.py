"""Apply `--set table.key=value` to a scenario's tables, before they are checked."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Any, get_origin

import msgspec

from groundsim._errors import BadInput
from groundsim._scenario.schema import GEO, Orbit, Scenario
from groundsim._scenario.toml_text import lower_keys

UNSET = "unset"

_LISTS = {field.name for field in msgspec.structs.fields(Scenario) if get_origin(field.type) is list}

# Two ways to say one thing: setting a key of either withdraws what the file said in the other.
_ALTERNATIVES = (
    ("orbit", {"perigee_altitude_km", "apogee_altitude_km"}, {"a_km", "e"}),
    ("thrusters", {"thrust_n"}, {"power_kw"}),
    ("thrusters", {"name"}, {"thrust_n", "isp_s", "power_kw", "efficiency"}),
)


def apply_overrides(tables: dict[str, Any], overrides: Sequence[str]) -> None:
    changes = [_parse(override) for override in overrides]
    named = [path for path, _ in changes]
    for path, value in changes:
        for key in _withdrawn_by(path):
            if [*path[:-1], key] not in named:
                _table(tables, path[:-1]).pop(key, None)
        if _names_orbit_file(path, value) and ["epoch"] not in named:
            tables.pop("epoch", None)
        if path[0] == "target" and len(path) > 1:
            tables.setdefault("target", GEO.elements())
        if len(path) == 2 and path[0] in _LISTS and _is_index(path[1]):
            _replace_entry(tables, path[0], int(path[1]), value)
        elif value == UNSET:
            _unset(tables, path)
        else:
            _table(tables, path[:-1])[path[-1]] = value


def _names_orbit_file(path: list[str], value: object) -> bool:
    if path == ["orbit"]:
        return isinstance(value, dict) and "file" in value
    return path == ["orbit", "file"] and value != UNSET


def _withdrawn_by(path: list[str]) -> Iterator[str]:
    if path == ["orbit", "file"]:
        yield from ("object", *Orbit.__struct_fields__)
    for name, one, other in _ALTERNATIVES:
        if path[0] == name:
            yield from other if path[-1] in one else one if path[-1] in other else ()


def _parse(override: str) -> tuple[list[str], object]:
    name, _, text = (part.strip() for part in override.partition("="))
    path = re.sub(r"\[(\d+)]", r".\1", name.lower()).split(".")
    if not text or not all(path):
        raise BadInput(f'--set "{override}" must read table.key=value, such as guidance.law=qlaw.')
    text = text.lower() if text.lower() in ("true", "false", UNSET) else text
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        try:
            value = float(text)  # TOML has no ".5" or "5."
        except ValueError:
            value = text
    return path, lower_keys(value)


def _unset(tables: dict[str, Any], path: list[str]) -> None:
    if _table(tables, path[:-1]).pop(path[-1], None) is None:
        raise BadInput(f"--set cannot unset {'.'.join(path)}: the scenario does not set it.")


def _replace_entry(tables: dict[str, Any], name: str, index: int, value: object) -> None:
    _entries(tables, name, index)[index : index + 1] = [] if value == UNSET else [value]


def _table(tables: dict[str, Any], path: list[str]) -> dict[str, Any]:
    """Within [[name]], a number picks the entry; without one it is the first."""
    table: object = tables
    if path and path[0] in _LISTS and not isinstance(tables.get(path[0]), dict):
        numbered = len(path) > 1 and _is_index(path[1])
        index = int(path[1]) if numbered else 0
        table, path = _entries(tables, path[0], index)[index], path[1 + numbered :]
    for name in path:
        table = table.setdefault(name, {}) if isinstance(table, dict) else None
        if not isinstance(table, dict):
            raise BadInput(f"--set cannot reach into {name}, which is not a table.")
    if not isinstance(table, dict):
        raise BadInput("--set cannot reach into an entry that is not a table.")
    return table


def _entries(tables: dict[str, Any], name: str, index: int) -> list[Any]:
    """[[name]], with a new entry if `index` is the next one."""
    entries = tables.setdefault(name, [])
    if not isinstance(entries, list):
        raise BadInput(f"{name} must be written with double brackets: [[{name}]].")
    if index > len(entries):
        raise BadInput(f"--set cannot reach {name}[{index}]: they count from 0, and the next is {len(entries)}.")
    if index == len(entries):
        entries.append({})
    return entries


def _is_index(name: str) -> bool:
    return name.isdecimal() and len(name) < 10
