"""`groundsim fly`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import Keys, Out, Overrides, Overwrite, Seed, Source, check_positive, exit_statuses
from groundsim._errors import BadInput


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
        float | None, typer.Option(metavar="X", help="Fly at X times real time. Default: flat out.")
    ] = None,
) -> None:
    """Fly a scenario in closed loop, with the flight app as a second process."""
    from groundsim._scenario.loading import load_scenario

    with exit_statuses():
        if connect is not None and telemetry is not None:
            raise BadInput("the flight app publishes the telemetry: with --connect, give --telemetry to flightsw run.")
        check_positive({"--days": days, "--connect-timeout": connect_timeout, "--speed": speed})
        shorthands = {"seed": seed, "simulation.stop_days": days}
        changes = [f"{key}={value}" for key, value in shorthands.items() if value is not None]
        scenario = load_scenario(source, [*(overrides or []), *changes])

        from groundsim._cli.fly import Options, fly_scenario

        options = Options(Path(source).stem, out, overwrite, connect, connect_timeout, telemetry, console, keys, speed)
        raise typer.Exit(0 if fly_scenario(scenario, options) else 1)
