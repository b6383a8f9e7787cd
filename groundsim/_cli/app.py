"""Gather the commands."""

from pkgutil import iter_modules, resolve_name

import typer

from groundsim._cli import commands

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback()
def groundsim() -> None:
    """Upspiral's ground simulator. Exit status: 0 done, 1 the mission or check failed, 2 bad input."""


for _module in iter_modules(commands.__path__):
    app.command()(resolve_name(f"{commands.__name__}.{_module.name}:{_module.name}"))
