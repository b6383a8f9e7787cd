"""`groundsim campaign`."""

from pathlib import Path
from typing import Annotated

import typer

from groundsim._cli.machines import ConnectTimeout, Machines, Scheduler, Workers
from groundsim._cli.options import Overrides, Source, exit_statuses, with_shorthands
from groundsim._errors import BadInput

_LAST_SEED = 2**63 - 2


def campaign(
    source: Source = "gto-geo",
    runs: Annotated[int, typer.Option(metavar="N", min=1, max=10_000_000, help="How many cases to fly.")] = 20,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder; a campaign that it holds resumes. Default: a new one in runs/."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Start afresh in --out. Other files stay.")] = False,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The first case's seed. The rest count on.")] = None,
    overrides: Overrides = None,
    compare_plan: Annotated[
        bool, typer.Option("--compare-plan", help="Set each flight time beside that of the case's own ground plan.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    connect_timeout: ConnectTimeout = 30.0,
) -> None:
    """Fly many cases of a scenario's [dispersion] in closed loop. It fails unless all arrive with no limit broken."""
    from groundsim._scenario.loading import load_scenario

    with exit_statuses():
        machines = Machines(workers, scheduler, connect_timeout)
        scenario = load_scenario(source, with_shorthands(overrides, {"seed": seed}), draw=False)
        if scenario.seed + runs - 1 > _LAST_SEED:
            raise BadInput(f"--seed and --runs reach past the last seed, {_LAST_SEED}.")
        if compare_plan and scenario.commands:
            raise BadInput("--compare-plan has no meaning with [[commands]], which a ground plan leaves out.")

        from groundsim._cli.actions.campaign import Options, run_campaign

        options = Options(Path(source).stem, runs, out, overwrite, compare_plan, machines)
        raise typer.Exit(0 if run_campaign(scenario, options) else 1)
