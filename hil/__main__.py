"""The `hil` command."""

from pkgutil import iter_modules, resolve_name

import typer

from groundsim.__main__ import run
from hil import _commands

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.callback()
def hil() -> None:
    """Upspiral's flight app on a board. Exit status: 0 done, 1 the mission or check failed, 2 bad input."""


for _module in iter_modules(_commands.__path__):
    app.command()(resolve_name(f"{_commands.__name__}.{_module.name}:{_module.name}"))


def main() -> None:
    run(app, "hil")


if __name__ == "__main__":
    main()
