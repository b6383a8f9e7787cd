"""The scenario reference, as Markdown, made from the schema's types, ranges, defaults and docstrings."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import msgspec
from msgspec import inspect as kinds

from groundsim._scenario.orbit_file import OrbitFile
from groundsim._scenario.schema import Orbit, Scenario

_HEADING = """# Scenario reference

`groundsim scenarios --reference` makes this page from the schema. [Scenarios](scenarios.md) says how to write one.
"""
_BOUNDS = {"gt": "above {:g}", "ge": "from {:g}", "lt": "below {:g}", "le": "to {:g}"}


class Section(NamedTuple):
    """One TOML table."""

    path: tuple[str, ...]
    repeats: bool
    table: type
    keys: list[kinds.Field]


def reference() -> str:
    return "\n".join((_HEADING, *map(_markdown, sections())))


def key_names() -> list[str]:
    """As `--set` takes them."""
    return [".".join((*section.path, key.name)) for section in sections() for key in section.keys]


def sections(table: type = Scenario, path: tuple[str, ...] = (), repeats: bool = False) -> Iterator[Section]:
    """A table that has a description of its own where it is used is listed there as a key, and not again."""
    keys, described = _keys(table), meanings(table)
    inner = {key.name: found for key in keys if key.name not in described and (found := _table_of(key.type))}
    yield Section(path, repeats, table, [key for key in keys if key.name not in inner])
    for name, (each, is_list) in inner.items():
        yield from sections(each, (*path, name), is_list)


def meanings(table: type) -> dict[str, str]:
    """The docstring under each key."""
    definition = ast.parse(inspect.getsource(table)).body[0]
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for pair in pairwise(definition.body):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = " ".join(text.split()).removesuffix(".")
    return found | (meanings(OrbitFile) if table is Orbit else {})


def _keys(table: type) -> list[kinds.Field]:
    """An orbit file's keys are resolved before the schema sees them."""
    kind = kinds.type_info(table)
    assert isinstance(kind, kinds.StructType)
    of_file = _keys(OrbitFile) if table is Orbit else ()
    return [*kind.fields, *(msgspec.structs.replace(key, required=False, default=None) for key in of_file)]


def _markdown(section: Section) -> str:
    name, described = ".".join(section.path), meanings(section.table)
    title = "Top level" if not name else f"`[[{name}]]`" if section.repeats else f"`[{name}]`"
    rows = (
        f"| `{key.name}` | {_default(key)} | {_values(_given(key.type))} | {described[key.name]} |\n"
        for key in section.keys
    )
    head = "| Key | Default | Values | Meaning |\n|---|---|---|---|\n"
    return f"## {title}\n\n{inspect.getdoc(section.table)}\n\n{head}{''.join(rows)}"


def _table_of(kind: kinds.Type) -> tuple[type, bool] | None:
    """The table's class, and whether there is a list of them."""
    match _given(kind):
        case kinds.StructType(cls):
            return cls, False
        case kinds.ListType(kinds.StructType(cls)):
            return cls, True
    return None


def _given(kind: kinds.Type) -> kinds.Type:
    options = kind.types if isinstance(kind, kinds.UnionType) else (kind,)
    return next(option for option in options if not isinstance(option, kinds.NoneType))


def _default(key: kinds.Field) -> str:
    if key.required:
        return "required"
    value = key.default_factory() if callable(key.default_factory) else key.default
    if isinstance(value, float):
        return f"{value:g}"
    text = msgspec.json.format(msgspec.json.encode(value), indent=0).decode().replace(".0,", ",").replace(".0]", "]")
    return "" if value is None or value == [] else text if type(value) is int else f"`{text}`"


def _values(kind: kinds.Type) -> str:
    match kind:
        case kinds.FloatType() | kinds.IntType():
            bounds = [
                words.format(edge) for name, words in _BOUNDS.items() if (edge := getattr(kind, name)) is not None
            ]
            return ", ".join(bounds).replace(", to", " to") or "a number"
        case kinds.LiteralType(choices):
            return ", ".join(f'`"{choice}"`' for choice in choices)
        case kinds.TupleType(items):
            return f"{len(items)} numbers"
        case kinds.ListType(item):
            return f"a list, each {_values(item)}"
        case kinds.BoolType():
            return "`true`, `false`"
        case kinds.DateTimeType():
            return "a date and time"
    return "text" if isinstance(kind, kinds.StrType) else "a table"
