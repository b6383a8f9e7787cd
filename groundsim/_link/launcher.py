"""Start the flight app beside the simulator, and make sure that it ends."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flightsw._link.lifeline import read_reports
from flightsw._supervisor.state_folder import remove_scratch
from groundsim._link.client import FlightLink
from groundsim._link.launched import LaunchedApp

_EXIT_S = 0.5  # to act on a Stop, unless it is busy
PATIENCE_S = 10.0  # it is listening already
SILENCE_S = 10.0  # its death closes the connection at once, so an overloaded machine need not pass for that


@contextmanager
def launched_link(
    laws: Iterable[str] = (),
    telemetry: str | None = None,
    on_compile: Callable[[], None] = lambda: None,
    keys: Path | None = None,
    *,
    plans: bool = True,
) -> Iterator[FlightLink]:
    """A link to a flight app of its own. `laws` are the user's own, which it is to load.

    Unless it `plans`, the planner's process starts only if it is asked for.
    """
    options = [f"--law={name}" for name in laws] + ([] if plans else ["--late-planner"])
    options += [f"--{name}={value}" for name, value in (("telemetry", telemetry), ("keys", keys)) if value is not None]
    with (
        launched_flight_app(options, on_compile) as app,
        FlightLink(app.endpoint, PATIENCE_S, SILENCE_S, keys) as link,
    ):
        link.app = app
        yield link


@contextmanager
def launched_flight_app(options: list[str], on_compile: Callable[[], None]) -> Iterator[LaunchedApp]:
    """The app picks its own free port, so that any number of flights can run at once."""
    ours, theirs = socket.socketpair()
    # -P keeps the working folder off the import path.
    command = [sys.executable, "-P", "-m", "flightsw", "run", f"--lifeline={theirs.fileno()}", *options]
    with ours:
        with theirs:
            # In a session of its own, Ctrl-C reaches only the launcher, which then stops the flight in order.
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()], start_new_session=True
            )
        app = None
        try:
            app = LaunchedApp(read_reports(ours), on_compile)
            yield app
            app.await_end(_EXIT_S)
        finally:
            # Until it is waited for, its process group's number cannot pass to anyone else.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            remove_scratch(app.state if app else None)
