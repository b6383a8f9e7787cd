"""`groundsim campaign`: bring a cluster, a folder and its journal together, and show what the cases add up to."""

import math
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from distributed import Client

from groundsim._campaign.folder import RESULT_FILES, Verdict, write_results
from groundsim._campaign.journal import JOURNAL, Journal
from groundsim._campaign.parcel import Parcel
from groundsim._campaign.task import Order, fly_seed
from groundsim._cli.display import Display
from groundsim._cli.machines import Machines
from groundsim._cli.progress import progress
from groundsim._cli.signals import interruptible
from groundsim._cluster.client import cores, local_client, remote_client
from groundsim._cluster.dispatch import Dispatcher
from groundsim._cluster.release import source_digest
from groundsim._errors import BadInput, Interrupted, LinkFailure
from groundsim._run.claim import claimed_folder
from groundsim._run.margins import LIMITS
from groundsim._scenario.schema import Scenario

_SHOWN_FAILURES = 20
_SPREADS = {"flight_days": "Days", "propellant_kg": "Propellant kg", "over_plan_percent": "Over plan %"}
_RESTART_S = 120.0  # for a local worker that has died, on a machine under any load


@dataclass(frozen=True)
class Options:
    name: str
    runs: int
    out: Path | None
    overwrite: bool
    compare_plan: bool
    machines: Machines


def run_campaign(scenario: Scenario, options: Options) -> bool:
    """True if every case was flown and passed, and all the files were written."""
    display, address = Display(), options.machines.scheduler
    order = Order(Parcel.of(scenario), scenario.seed, options.compare_plan, source_digest())
    with ExitStack() as stack:
        client = None if address is None else stack.enter_context(remote_client(address, options.machines.patience_s))
        signals: list[str] = []
        stack.enter_context(interruptible(signals.append))
        folder, journal = _opened(stack, order, options)
        seeds = f"seeds {scenario.seed} to {scenario.seed + options.runs - 1}"
        display.say(f"Flying {options.runs} cases of {options.name}, {seeds}, into {folder}")
        if scenario.dispersion is None:
            display.say("It has no [dispersion] table, so the cases differ only in the noise of its [errors].")
        if journal.flown:
            display.say(f"Resuming: {journal.flown} are flown already.")
        cut_short = _fly_pending(client, order, journal, options, signals) if journal.flown < options.runs else ""
        verdict = write_results(folder, options.name, scenario, options.runs, journal, cut_short)
        _show(display, verdict, folder)
        is_whole = bool(verdict.flown) and not verdict.lost and display.add_report(folder)
    _complain(display, verdict, folder)
    return verdict.outcome == "passed" and is_whole


def _opened(stack: ExitStack, order: Order, options: Options) -> tuple[Path, Journal]:
    claim = claimed_folder(options.out, options.name, overwrite=options.overwrite, recording=False, resume_from=JOURNAL)
    folder = stack.enter_context(claim)
    try:
        journal = stack.enter_context(Journal(folder / JOURNAL, order, options.runs))
        for name in RESULT_FILES:
            (folder / name).unlink(missing_ok=True)
        order.parcel.unpack(folder)
    except OSError as error:
        raise BadInput(f"cannot write a campaign to {folder}: {error.strerror}. Choose another --out.") from None
    return folder, journal


def _fly_pending(client: Client | None, order: Order, journal: Journal, options: Options, signals: list[str]) -> str:
    """Returns why it could not fly them all, or nothing."""

    def check() -> None:
        if signals:
            raise Interrupted(signals[0])

    display, machines = Display(), options.machines
    try:
        with ExitStack() as stack:
            workers = min(machines.workers or cores(), options.runs - journal.flown)
            patience_s = machines.patience_s if client else _RESTART_S
            client = client or stack.enter_context(local_client(workers))
            report = stack.enter_context(progress(display.say, lines=20))
            report("flying", journal.flown, options.runs)
            jobs = (partial(fly_seed, order, seed) for seed in journal.pending())
            for result in Dispatcher(client, patience_s, check).answers(jobs):
                journal.add(result)
                report("flown", journal.flown, options.runs)
    except (Interrupted, LinkFailure) as problem:
        return str(problem) if journal.flown < options.runs else ""
    except OSError as error:
        return f"it cannot go on: {error.strerror or error}"
    return ""


def _show(display: Display, verdict: Verdict, folder: Path) -> None:
    for line in _figures(verdict) if verdict.flown else ():
        display.say(line)
    for failure in verdict.failures[:_SHOWN_FAILURES]:
        display.say(f"  Seed {failure.seed} failed: {failure.reason.rstrip('.')}.\n    {failure.command}")
    if (unshown := verdict.flown - verdict.passed - _SHOWN_FAILURES) > 0:
        display.say(f"  junit.xml has the commands for the other {unshown} failures.")
    display.say(f"  Results     {folder}")


def _complain(display: Display, verdict: Verdict, folder: Path) -> None:
    display.say_lost(verdict.lost)
    if verdict.outcome == "interrupted":
        resume = f"To resume, give the same command with --out {folder}, and without --overwrite."
        display.complain(f"{verdict.reason}, after {verdict.flown} of {verdict.runs} cases. {resume}")
    elif verdict.outcome == "failed":
        display.complain(f"{verdict.reason}. The first: {verdict.failures[0].reason.rstrip('.')}.")


def _figures(verdict: Verdict) -> list[str]:
    lines = [
        f"{verdict.passed} of {verdict.flown} cases passed, and {verdict.arrived} arrived.",
        f"  With {100 * verdict.confidence:g} % confidence, at least {_percent(verdict.arrival_rate_lower_bound)} "
        f"arrive, and at least {_percent(verdict.pass_rate_lower_bound)} pass.",
    ]
    if spreads := [
        (title, verdict.percentiles[name]) for name, title in _SPREADS.items() if name in verdict.percentiles
    ]:
        lines.append(" " * 16 + "".join(f"{heading:>9}" for heading in spreads[0][1]))
    for title, figures in spreads:
        count, *values = figures.values()
        lines.append(f"  {title:14}{count:9}" + "".join(f"{value:9.2f}" for value in values))
    for name, found in verdict.limits.items():
        title, unit, *_ = LIMITS[name]
        lines.append(f"  Worst {title}: {found['worst']:.5g} {unit}, limit {found['limit']:.5g}, seed {found['seed']}")
    if verdict.plans_failed:
        lines.append(f"  {verdict.plans_failed} cases have no comparison, since their ground plan did not arrive.")
    return [*lines, f"  Cost        {verdict.cpu_s_per_run:.1f} s of CPU a case"]


def _percent(bound: float) -> str:
    """Rounded down, so that it stays a bound."""
    return f"{math.floor(1e5 * bound) / 1e3:g} %"
