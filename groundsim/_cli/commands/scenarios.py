"""`groundsim scenarios`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import exit_statuses, scenario_names


def scenarios(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The one to copy out.", autocompletion=scenario_names)
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help='Where to: a file, a folder, or "-". Default: NAME.toml.')
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
    reference: Annotated[bool, typer.Option("--reference", help="Print every scenario key instead.")] = False,
) -> None:
    """List the bundled scenarios, or copy one out to edit."""
    from groundsim._errors import BadInput
    from groundsim._scenario import catalogue
    from groundsim._scenario.reference import reference as every_key

    with exit_statuses():
        if name is None and out is not None:
            raise BadInput("--out needs the name of a scenario to copy.")
        if reference:
            print(every_key(), end="")
        elif name is None:
            print(catalogue.listing())
        elif out == Path("-"):
            print(catalogue.text_of(name), end="")
        else:
            copy = catalogue.copy_out(name, out or Path(), overwrite=overwrite)
            print(f"Wrote {copy}. Fly it with: groundsim fly {shlex.quote(str(copy))}")
