"""`groundsim plan`."""

from pathlib import Path

import typer

from groundsim._cli.options import Out, Overrides, Overwrite, Seed, Source, exit_statuses, with_shorthands


def plan(
    source: Source = "gto-geo",
    out: Out = None,
    overwrite: Overwrite = False,
    seed: Seed = None,
    overrides: Overrides = None,
) -> None:
    """Optimise the whole transfer on the ground, then propagate that plan. Also writes plan.json, for uplink."""
    from groundsim._plan.nominal import nominal
    from groundsim._scenario.loading import load_scenario

    with exit_statuses():
        scenario = nominal(load_scenario(source, with_shorthands(overrides, {"seed": seed})))

        from groundsim._cli.actions.fly import Options, fly_scenario

        raise typer.Exit(
            0 if fly_scenario(scenario, Options(Path(source).stem, out, overwrite, write_plan=True)) else 1
        )
