"""Make a program of some commands, and run it so that it always ends cleanly."""

import gc
import io
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from typer import Typer

from flightsw._link.threads import use_one_thread

_STATUSES = "Exit status: 0 done, 1 the mission or check failed, 2 bad input."


def program_of(purpose: str, *commands: Callable[..., None]) -> Typer:
    """Its help lists them in this order."""
    app = Typer(
        help=f"{purpose} {_STATUSES}", no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    for command in commands:
        first_sentence = (command.__doc__ or "").partition(". ")[0].partition("\n")[0].rstrip(".")
        app.command(short_help=f"{first_sentence}.")(command)  # which is wrapped, where it would be cut
    return app


def run(commands: Typer, program: str) -> None:
    use_one_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # users' names, on a terminal that lacks their letters
    try:
        commands(prog_name=program)
    except SystemExit as ending:
        gc.freeze()  # spares the exit a collection of numba's many objects
        if threading.active_count() == 1 or not isinstance(ending.code, int):
            raise
        # A flight that ends early can leave a thread compiling, under which the interpreter cannot shut down safely.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(ending.code)
