"""From a file or a name to a resolved scenario, and back to TOML."""

import logging
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from groundsim._errors import BadInput
from groundsim._scenario.attachments import catalogue_of, first_plan_of, move_paths
from groundsim._scenario.defaults import with_defaults
from groundsim._scenario.draw import drawn
from groundsim._scenario.files import find, scenario_text
from groundsim._scenario.keys import BadValue, to_scenario
from groundsim._scenario.orbit_file import resolve_orbit_file
from groundsim._scenario.overrides import apply_overrides
from groundsim._scenario.rules import check_rules
from groundsim._scenario.schema import Scenario
from groundsim._scenario.toml_text import line_of, parse_tables


def load_scenario(source: str, overrides: Sequence[str] = (), *, draw: bool = True) -> Scenario:
    """Read a file or a bundled scenario, apply each `table.key=value`, check it all and fill in the defaults.

    With `draw`, a [dispersion] table gives way to the case that the seed draws.
    """
    text = ""
    try:
        path = find(source)
        tables = parse_tables(text := scenario_text(path))
        move_paths(tables, lambda named: path.parent.absolute() / named)
        apply_overrides(tables, overrides)
        move_paths(tables, Path.absolute)
        if remarks := resolve_orbit_file(tables):
            logging.getLogger(__name__).warning(remarks)
        scenario = with_defaults(to_scenario(tables))
        check_rules(scenario)
        case = drawn(scenario)  # also checks the table
        catalogue_of(scenario)
        first_plan_of(scenario)
    except OSError as error:
        raise BadInput(f"{source}: cannot be read: {error.strerror}.") from None
    except BadInput as problem:
        line = line_of(text, problem.path, problem.value) if isinstance(problem, BadValue) else None
        raise BadInput(f"{source}: {problem}" + (f" See line {line}." if line else "")) from None
    return case if draw else scenario


def to_toml(scenario: Scenario, keep: Callable[[Path], Path] = Path) -> str:
    """Text that loads as exactly this scenario. `keep` may copy each file that it names, and says where to."""
    tables = _without_none(msgspec.to_builtins(scenario, builtin_types=(datetime,)))
    move_paths(tables, keep)
    sections = [tomli_w.dumps({key: value for key, value in tables.items() if not isinstance(value, dict | list)})]
    for name, table in tables.items():
        if isinstance(table, dict):
            sections.append(tomli_w.dumps({name: table}))
        elif isinstance(table, list):
            entries = (tomli_w.dumps({name: _without_none(item)}) for item in table)
            sections += [entry.replace(f"[{name}]", f"[[{name}]]", 1) for entry in entries]
    return "\n".join(sections)


def _without_none(table: dict[str, Any]) -> dict[str, Any]:
    kept = {key: value for key, value in table.items() if value is not None}
    return {key: _without_none(value) if isinstance(value, dict) else value for key, value in kept.items()}
