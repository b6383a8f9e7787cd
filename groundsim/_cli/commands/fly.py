"""`groundsim fly`."""

from typing import Annotated

import typer

from groundsim._cli.options import Keys, Out, Overrides, Overwrite, Seed, Source, exit_statuses


def fly(
    source: Source = "gto-geo",
    out: Out = None,
    overwrite: Overwrite = False,
    seed: Seed = None,
    overrides: Overrides = None,
    days: Annotated[float | None, typer.Option(metavar="N", help="Stop after this many days of flight.")] = None,
    connect: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="Use the flight app that `flightsw run` has there.")
    ] = None,
    connect_timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long --connect waits for that flight app to appear.")
    ] = 30.0,
    telemetry: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="Publish telemetry here. Default: a free loopback port.")
    ] = None,
    console: Annotated[
        str | None,
        typer.Option(
            metavar="ENDPOINT", help="Take orders from `groundsim command` here. Default: a free loopback port."
        ),
    ] = None,
    keys: Keys = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Fly at X times real time, and never wait. Default: lockstep.")
    ] = None,
    impair: Annotated[
        str | None,
        typer.Option(metavar="SPEC", help="Spoil the link, as in delay=50ms,jitter=10ms,loss=2%,outage=5s@20s."),
    ] = None,
    reconnect: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="How long a link may be cut. Default: 60, but 0 in lockstep on loopback."),
    ] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Serve a live page on loopback.")] = False,
    watch_port: Annotated[
        int | None, typer.Option(metavar="PORT", min=1, max=65535, help="Serve it on this port. Default: a free one.")
    ] = None,
    report: Annotated[bool, typer.Option("--report", help="Write report.html when the flight ends.")] = False,
) -> None:
    """Fly a scenario in closed loop, with the flight app as a second process."""
    options = dict(locals())

    from groundsim._cli.actions.fly import fly_with

    with exit_statuses():
        raise typer.Exit(0 if fly_with(**options) else 1)
