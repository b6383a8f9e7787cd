"""`groundsim soak`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.options import (
    Out,
    Overrides,
    Overwrite,
    Seed,
    Source,
    check_positive,
    exit_statuses,
    with_shorthands,
)


def soak(
    source: Source = "gto-geo",
    years: Annotated[
        float | None,
        typer.Option(metavar="N", help="How long to fly; it may be a fraction. Default: soak.years, or 1."),
    ] = None,
    out: Out = None,
    overwrite: Overwrite = False,
    seed: Seed = None,
    overrides: Overrides = None,
    faults: Annotated[
        str | None,
        typer.Option(metavar="MIX", help='"no-restarts" (the default, in which no leak can hide), "all" or "none".'),
    ] = None,
    quota_mb: Annotated[
        float | None, typer.Option(metavar="MB", help="The most that the recordings may hold. Default: 200.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="X", help="Fly at X times real time. Default: flat out.")
    ] = None,
) -> None:
    """Fly one flight app through transfer after transfer under random faults, and fail on a violation or a trend.

    The same command, with the same --out, resumes a soak that was interrupted.
    """
    from groundsim._scenario.loading import load_scenario

    with exit_statuses():
        check_positive({"--years": years, "--quota-mb": quota_mb, "--speed": speed})
        shorthands = {"seed": seed, "soak.years": years, "soak.fault_mix": faults, "soak.quota_mb": quota_mb}
        scenario = load_scenario(source, with_shorthands(overrides, shorthands))

        from groundsim._cli.actions.soak import Options, soak_scenario

        raise typer.Exit(0 if soak_scenario(scenario, Options(Path(source).stem, out, overwrite, speed)) else 1)
