"""Which flight app `fly` talks to, and over what kind of link."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flightsw._link.keys import can_listen
from groundsim._cli.display import Display
from groundsim._errors import BadInput
from groundsim._link.client import FlightLink
from groundsim._link.launcher import PATIENCE_S, SILENCE_S, launched_link
from groundsim._link.probe import host_of, is_local
from groundsim._link.weather import Weather
from groundsim._scenario.attachments import user_laws
from groundsim._scenario.schema import Scenario

RECONNECT_S = 60.0

_FREE_PORT = "tcp://127.0.0.1:*"


@dataclass(frozen=True)
class Remote:
    """A flight app that another program starts. It is an `App` with `keys` too, and is given the user's laws."""

    start: Callable[[list[str]], AbstractContextManager[Any]]
    program: str = "groundsim"
    after: Callable[[Any, Path], None] = lambda app, folder: None  # the flight, while the app is still held


@dataclass(frozen=True)
class Reach:
    connect: str | None = None
    connect_timeout_s: float = 0.0
    reconnect_s: float | None = None
    weather: Weather | None = None
    telemetry: str | None = None
    console: str | None = None
    keys: Path | None = None
    remote: Remote | None = None


def linked(
    stack: ExitStack, scenario: Scenario, reach: Reach, display: Display, *, paced: bool, staffed: bool
) -> tuple[FlightLink, str, Path | None]:
    """The link, where the user can reach the flight, and the keys to its telemetry."""
    keys, reconnect_s = reach.keys, RECONNECT_S if reach.reconnect_s is None else reach.reconnect_s
    if reach.remote:
        app = stack.enter_context(reach.remote.start(list(user_laws(scenario))))
        patience_s = max(reach.connect_timeout_s, PATIENCE_S)
        link = stack.enter_context(FlightLink(app.endpoint, patience_s, SILENCE_S, app.keys, reconnect_s))
        link.app, keys = app, app.keys
    elif reach.connect is None:
        laws, plans = user_laws(scenario), scenario.guidance.law == "replan"
        link = stack.enter_context(launched_link(laws, reach.telemetry, display.say_compiling, keys, plans=plans))
    else:
        if reach.reconnect_s is None and is_local(reach.connect) and not paced:
            reconnect_s = 0.0  # no line can be cut, so silence is a frozen flight app
        link = stack.enter_context(
            FlightLink(reach.connect, reach.connect_timeout_s, keys=keys, reconnect_s=reconnect_s)
        )
    if reach.weather:
        link.degrade(reach.weather, scenario.seed)
    where = f"Telemetry on {link.app.telemetry}" if link.app else f"Connecting to the flight app at {reach.connect}"
    # With a client's keys alone, a console could admit only everybody or nobody.
    if staffed and (reach.console is not None or reach.keys is None or can_listen(reach.keys)):
        endpoint = _FREE_PORT if reach.console is None else reach.console
        where += f"\nConsole on {link.console.listen(endpoint, scenario, reach.keys)}"
    return link, where, keys


def telemetry_of(link: FlightLink, reach: Reach) -> str:
    """As it is reached from here."""
    if link.app:
        return link.app.telemetry
    if reach.telemetry is not None:
        return reach.telemetry
    bound, called = link.telemetry(), reach.connect or ""
    if is_local(bound) and not is_local(called):
        raise BadInput(
            f"--watch cannot reach the telemetry, which is on the flight app's own {bound}. "
            "Start it with flightsw run --keys DIR --telemetry tcp://*:PORT."
        )
    if host_of(bound) in ("0.0.0.0", "[::]"):
        return f"tcp://{host_of(called) if called.startswith('tcp://') else '127.0.0.1'}:{bound.rpartition(':')[2]}"
    return bound
