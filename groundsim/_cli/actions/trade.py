"""`groundsim trade`: run a study on this machine's cores or a cluster, and show what it found."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from flightsw._kernels import on_first_compile
from groundsim._cli.display import Display
from groundsim._cli.machines import Machines
from groundsim._cli.progress import progress
from groundsim._design.folder import rows_of, write_study
from groundsim._design.plot import Row
from groundsim._design.trade import Settings, trade
from groundsim._run.claim import claimed_folder
from groundsim._scenario.schema import Scenario


def trade_scenario(
    scenario: Scenario, settings: Settings, name: str, out: Path | None, overwrite: bool, machines: Machines
) -> bool:
    """True if there is a front, every chosen point was refined, and all the files were written."""
    display = Display()
    on_first_compile(display.say_compiling)
    with _executor(machines) as executor, claimed_folder(out, name, overwrite=overwrite, recording=False) as folder:
        display.say(f"Trading {name}: {settings.population} designs, for {settings.generations} generations")
        if scenario.limits.avoid_ring or scenario.target.longitude_deg is not None:
            display.say("The Q-law keeps to no slot and no ring, so only refined points do.")
        try:
            with progress(display.say) as report:
                study = trade(scenario, settings, executor, report)
        except KeyboardInterrupt:
            display.complain("the trade was interrupted, and wrote nothing.")
            return False
        problems = [f"could not write {loss}" for loss in write_study(folder, name, scenario, settings, study)]

    front = rows_of(study.front, "points")
    display.say(f"{len(front)} points on the front, from {study.evaluations} designs.")
    for propulsion in dict.fromkeys(row.propulsion for row in front):
        display.say(_range_line(propulsion, [row for row in front if row.propulsion == propulsion]))
    for row in rows_of(study.refined, "refined"):
        display.say(f"  Refined     {row.flight_days:.2f} days, {row.propellant_kg:.2f} kg, {row.propulsion}")
    display.say(f"  Results     {folder}")
    is_reported = bool(front) and not problems and display.add_report(folder)
    if front:
        problems += [f"the planner found no transfer in {days:g} days" for days in study.unrefined_days]
    else:
        problems.append(f"no design arrives in {study.longest_days:.4g} days on the propellant that there is")
    for problem in problems:
        display.complain(f"{problem}.")
    return is_reported and not problems


@contextmanager
def _executor(machines: Machines) -> Iterator[Executor]:
    """The kernels release the GIL, so on one machine threads do what a cluster would, and start at once."""
    if machines.scheduler is not None:
        from groundsim._cluster.client import remote_client
        from groundsim._cluster.dispatch import Dispatcher

        with remote_client(machines.scheduler, machines.patience_s) as client:
            yield Dispatcher(client, machines.patience_s)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    executor = ThreadPoolExecutor(machines.workers or cores)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


def _range_line(propulsion: str, rows: list[Row]) -> str:
    days, masses = [row.flight_days for row in rows], [row.propellant_kg for row in rows]
    return (
        f"  {propulsion.capitalize():11} {len(rows)}, from {min(days):.2f} to {max(days):.2f} days, "
        f"and from {max(masses):.2f} down to {min(masses):.2f} kg"
    )
