"""The `groundsim` command."""

import gc
import io
import os
import sys
import threading
from contextlib import suppress

from typer import Typer

from flightsw._link.threads import use_one_thread
from groundsim._cli.app import app


def main() -> None:
    run(app, "groundsim")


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


if __name__ == "__main__":
    main()
