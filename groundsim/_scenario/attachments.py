"""Other files that a scenario names. A loaded scenario holds their absolute paths."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from flightsw.messages import GroundPlan, Tracked
from groundsim._formats.plans import read_plan
from groundsim._formats.tle import read_catalogue
from groundsim._scenario.schema import Scenario
from groundsim._truth.constants import DAY_S

_KEYS = (("orbit", "file"), ("guidance", "first_plan"), ("screening", "catalogue"), ("commands", "plan"))


def move_paths(tables: dict[str, Any], moved: Callable[[Path], Path]) -> None:
    for name, key in _KEYS:
        for table in _tables_with(tables, name, key):
            table[key] = str(moved(_from_home(table[key])))
    for name in ("guidance", "commands"):
        for table in _tables_with(tables, name, "law"):
            if file := law_file(table["law"]):
                table["law"] = f"{moved(file)}:{table['law'].rpartition(':')[2]}"


def law_file(law: str) -> Path | None:
    """The file of a law that is named as "file.py:function"."""
    source = law.rpartition(":")[0]
    return Path(source) if source.endswith(".py") else None


def user_laws(scenario: Scenario) -> list[str]:
    """The laws that a flight app must load for this scenario."""
    names = [scenario.guidance.law, *(command.law for command in scenario.commands)]
    return sorted({name for name in names if name and ":" in name})


def catalogue_of(scenario: Scenario) -> list[Tracked]:
    return read_catalogue(Path(scenario.screening.catalogue)) if scenario.screening else []


def first_plan_of(scenario: Scenario) -> GroundPlan | None:
    path = scenario.guidance.first_plan
    return None if path is None else uplink_of(scenario, Path(path), 0.0)


def uplink_of(scenario: Scenario, path: Path, t_s: float) -> GroundPlan:
    """Enough of a plan for a cycle from `t_s`, and for the overlap that the planner adds to it."""
    return read_plan(path, scenario.epoch, t_s, t_s + (2.0 * scenario.guidance.cycle_days + 3.0) * DAY_S)


def _from_home(name: str) -> Path:
    """No shell expands the "~" of a path in a file, or after an equals sign."""
    return Path.home() / name[2:] if name.startswith("~/") else Path(name)


def _tables_with(tables: dict[str, Any], name: str, key: str) -> Iterator[dict[str, Any]]:
    found = tables.get(name)
    for table in found if isinstance(found, list) else [found]:
        if isinstance(table, dict) and isinstance(table.get(key), str):
            yield table
