"""The options and exit statuses that commands share."""

import glob
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from groundsim._errors import BadInput, LinkFailure


def scenario_names(incomplete: str) -> list[str]:
    from groundsim._scenario.files import bundled

    return [name for name in bundled() if name.startswith(incomplete)]


def _sources(incomplete: str) -> list[str]:
    """Where no bundled name fits, the shell's own completion of paths takes over."""
    files = glob.glob(f"{glob.escape(incomplete)}*.toml")  # noqa: PTH207
    names = scenario_names(incomplete)
    return names and names + sorted(files)


def _scenario_keys(incomplete: str) -> list[str]:
    from groundsim._scenario.reference import key_names

    return [name for name in key_names() if name.startswith(incomplete)]


Source = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A TOML file, or the name of a bundled scenario.", autocompletion=_sources),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder. Default: a new one under runs/.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the run that --out holds. Other files stay.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Seed of the random errors.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="TABLE.KEY=VALUE",
        help='Change a scenario key; "unset" removes it. Repeatable.',
        autocompletion=_scenario_keys,
    ),
]
Keys = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Encrypt and authenticate with the keys that `flightsw keys` made.")
]


def with_shorthands(overrides: list[str] | None, shorthands: Mapping[str, object]) -> list[str]:
    """Each --set, and then the options that stand for a scenario key, such as --seed, so that those win."""
    return [*(overrides or []), *(f"{key}={value}" for key, value in shorthands.items() if value is not None)]


def check_positive(options: dict[str, float | None]) -> None:
    for option, value in options.items():
        if value is not None and not 0 < value < math.inf:
            raise BadInput(f"{option} must be a finite number above 0, not {value:g}.")


@contextmanager
def exit_statuses(program: str = "groundsim") -> Iterator[None]:
    try:
        yield
    except (BadInput, LinkFailure) as problem:
        print(f"{program}: {problem}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(problem, BadInput) else 1) from None
