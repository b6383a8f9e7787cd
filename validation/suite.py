"""Run the modules of a package that have a `main`, and print figures beside their targets."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from types import ModuleType


class Table:
    """Prints each row as it is measured. `main` returns `table.status`."""

    def __init__(self, title: str) -> None:
        self.status = 0
        print(f"\n{title}", flush=True)

    def row(self, name: str, measured: str, target: str = "", holds: bool = True) -> None:
        self.status |= not holds
        verdict = "" if holds and not target else "ok" if holds else "MISS"
        print(f"  {name:46} {measured:44} {target:30} {verdict}".rstrip(), flush=True)


def run_suite(package: ModuleType, names: list[str]) -> int:
    """The exit status: 1 if any target was missed, 2 for an unknown name."""
    found = [module.name for module in pkgutil.iter_modules(package.__path__) if not module.name.startswith("_")]

    def main_of(name: str) -> Callable[[], int] | None:
        return getattr(importlib.import_module(f"{package.__name__}.{name}"), "main", None) if name in found else None

    if unknown := [name for name in names if not main_of(name)]:
        choices = ", ".join(filter(main_of, found))
        print(f"{package.__name__}: there is no {unknown[0]} to run. Choose from: {choices}.", file=sys.stderr)
        return 2
    missed = [f"{package.__name__}.{name}" for name in names or found if (main := main_of(name)) and main()]
    print(f"\nMissed targets in: {', '.join(missed)}" if missed else "\nEvery target is met.")
    return 1 if missed else 0
