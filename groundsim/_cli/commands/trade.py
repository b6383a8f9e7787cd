"""`groundsim trade`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.machines import ConnectTimeout, Machines, Scheduler, Workers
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
from groundsim._errors import BadInput


def trade(
    source: Source = "gto-geo",
    out: Out = None,
    overwrite: Overwrite = False,
    seed: Seed = None,
    overrides: Overrides = None,
    population: Annotated[int, typer.Option(metavar="N", min=4, max=9999, help="Designs in a generation.")] = 100,
    generations: Annotated[int, typer.Option(metavar="N", min=1, help="The first one included.")] = 50,
    longest_days: Annotated[
        float | None, typer.Option(metavar="N", help="Where the front ends. Default: three times the Q-law's flight.")
    ] = None,
    refine: Annotated[bool, typer.Option("--refine", help="Pass five points along the front to the planner.")] = False,
    refine_days: Annotated[
        list[float] | None, typer.Option(metavar="N", help="Refine the best point by that day instead. Repeatable.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    connect_timeout: ConnectTimeout = 30.0,
) -> None:
    """Search the Pareto front of flight time, propellant and final power, and write each point as a scenario."""
    from groundsim._scenario.loading import load_scenario

    with exit_statuses():
        machines = Machines(workers, scheduler, connect_timeout)
        scenario = load_scenario(source, with_shorthands(overrides, {"seed": seed}))
        check_positive({"--longest-days": longest_days})
        for days in refine_days or ():
            if not 0 < days <= (max_days := scenario.simulation.max_days):
                raise BadInput(f"--refine-days must be above 0 and at most simulation.max_days ({max_days:g}).")
        if scenario.chemical and scenario.attitude:
            raise BadInput("chemical burns do not fly with [attitude]. Leave out that table or [chemical].")

        from groundsim._cli.actions.trade import trade_scenario
        from groundsim._design.trade import Settings

        settings = Settings(population, generations, longest_days, refine, refine_days or ())
        raise typer.Exit(0 if trade_scenario(scenario, settings, Path(source).stem, out, overwrite, machines) else 1)
