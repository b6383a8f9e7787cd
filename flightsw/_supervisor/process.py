"""The supervisor as a process: listen, fly one flight, and leave nothing behind."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import FrameType
from typing import NoReturn

from flightsw._link.curve import guarded_context
from flightsw._link.endpoints import BadEndpoint
from flightsw._link.keys import BadKeys, listener_keys
from flightsw._link.lifeline import COMPILING, CannotListen, Compiling, Listening, Report, Started, send_report
from flightsw._link.server import Server
from flightsw._link.telemetry import Telemetry
from flightsw._supervisor.crew import Crew
from flightsw._supervisor.exchange import Settings
from flightsw._supervisor.state_folder import BadFolder, claimed, new_scratch, remove_scratch
from flightsw._supervisor.supervisor import BadLaw, FlightLost, Supervisor
from flightsw.messages import Stop

_UNWIND_S = 1.0  # after a signal


@dataclass(frozen=True)
class Options:
    bind: str
    telemetry: str
    state: Path | None
    keys: Path | None
    laws: list[str]
    early_planner: bool = True


def run(options: Options, lifeline: socket.socket | None) -> int:
    """Returns the exit status. With a lifeline, the launcher does the talking, and the state folder is scratch."""
    report = partial(send_report, lifeline) if lifeline else partial(_print_report, options.keys)
    scratch = new_scratch() if lifeline else None
    abandon = partial(_abandon, scratch)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, partial(_on_signal, abandon))
    try:
        stop = _fly(options, lifeline, scratch, report, abandon)
    except (BadEndpoint, BadKeys, BadFolder, BadLaw) as problem:
        report(CannotListen(str(problem)))
        return 2
    except (KeyboardInterrupt, FlightLost) as ending:
        _complain(str(ending))
        return 1
    finally:
        remove_scratch(scratch)
    if not lifeline:
        print(f"The flight {stop.outcome or 'ended'}: {stop.reason.rstrip('.')}.")
    return 1 if stop.outcome == "failed" else 0


def _fly(
    options: Options,
    lifeline: socket.socket | None,
    scratch: Path | None,
    report: Callable[[Report], None],
    abandon: Callable[[str], None],
) -> Stop:
    with ExitStack() as stack:
        context = guarded_context(listener_keys(options.keys) if options.keys else None)
        stack.callback(context.destroy)
        telemetry = Telemetry(context, options.telemetry)
        server = Server(context, options.bind, telemetry, lifeline, partial(abandon, "the simulator has gone"))
        stack.callback(server.close)
        folder = stack.enter_context(claimed(options.state)) if options.state else scratch
        settings = Settings(options.laws, str(folder) if folder else None, lifeline is not None, options.early_planner)
        on_compile = cache(partial(report, Compiling()))
        supervisor = Supervisor(settings, lambda pid: report(Started(pid)), on_compile)
        stack.enter_context(closing(supervisor))
        supervisor.await_laws()
        crew = stack.enter_context(closing(Crew(supervisor, on_compile)))
        report(Listening(server.endpoint, telemetry.endpoint, settings.state))
        try:
            return server.serve(crew)
        except KeyboardInterrupt as interrupt:
            server.close(f"it was {interrupt}")
            raise
        except Exception as error:
            server.close(str(error) if isinstance(error, FlightLost) else f"it crashed with {error!r}")
            raise


def _print_report(keys: Path | None, report: Report) -> None:
    match report:
        case Listening(endpoint, telemetry):
            print(f"Listening on {endpoint}\nTelemetry on {telemetry}", flush=True)
            print(f"Fly with: groundsim fly{f' --keys {keys}' if keys else ''} --connect {endpoint}", flush=True)
        case CannotListen(reason):
            print(f"flightsw: {reason}", file=sys.stderr)
        case Compiling():
            print(COMPILING, flush=True)


def _on_signal(abandon: Callable[[str], None], number: int, _: FrameType | None) -> NoReturn:
    cause = f"stopped by {signal.Signals(number).name}"
    last_resort = threading.Timer(_UNWIND_S, abandon, [cause])
    last_resort.daemon = True
    last_resort.start()
    raise KeyboardInterrupt(cause)


def _abandon(scratch: Path | None, cause: str) -> NoReturn:
    """End at once, from any thread. The flight process dies with its parent, and the planner's with that."""
    _complain(cause)
    remove_scratch(scratch)
    os._exit(1)


def _complain(cause: str) -> None:
    with suppress(OSError):  # the terminal may have gone too
        print(f"flightsw: {cause}.", file=sys.stderr, flush=True)
