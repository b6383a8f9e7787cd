"""`groundsim soak`: bring a flight app, a folder and a soak together, and tell the user how it goes."""

import threading
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from flightsw._kernels import on_first_compile
from groundsim._cli.display import Display
from groundsim._cli.signals import interruptible
from groundsim._errors import BadInput
from groundsim._link.client import FlightLink
from groundsim._link.launcher import launched_link
from groundsim._realtime.timing import describe
from groundsim._run.claim import claimed_folder
from groundsim._scenario.attachments import user_laws
from groundsim._scenario.schema import Scenario, day_to_s
from groundsim._scenario.soak import YEAR_DAYS, Soak
from groundsim._soak.checkpoint import CHECKPOINT, Checkpoint, read_checkpoint
from groundsim._soak.run import SoakRun
from groundsim._soak.verdict import SoakSummary

_GRACE_S = 1.0  # for the tick under way to end, after a signal


@dataclass(frozen=True)
class Options:
    name: str
    out: Path | None
    overwrite: bool
    speed: float | None = None


class _Interruption:
    """The soak stops between two ticks if it can, and loses nothing. A long tick is broken off."""

    def __init__(self, link: FlightLink) -> None:
        self.reason = ""
        self._link = link

    def __call__(self, reason: str) -> None:
        self.reason = reason
        timer = threading.Timer(_GRACE_S, self._link.interrupt, [reason])
        timer.daemon = True
        timer.start()


def soak_scenario(scenario: Scenario, options: Options) -> bool:
    """True if the soak passed, and all its files were written."""
    soak, display = scenario.soak or Soak(), Display()
    scenario = replace(scenario, soak=soak)
    on_first_compile(display.say_compiling)
    with ExitStack() as stack:
        link = stack.enter_context(launched_link(user_laws(scenario), on_compile=display.say_compiling))
        stack.enter_context(interruptible(interruption := _Interruption(link)))
        claim = claimed_folder(options.out, options.name, overwrite=options.overwrite, resume_from=CHECKPOINT)
        path = stack.enter_context(claim)
        checkpoint = _checkpoint(path, scenario, soak, options.speed)
        run = SoakRun(scenario, soak, link, path, checkpoint, options.speed)
        if checkpoint:
            display.say(f"Resuming the soak in {path} from its checkpoint of day {run.mission.days:.2f}.")
        display.say(f'Soaking {options.name} for {soak.years:g} years, with the fault mix "{soak.fault_mix}".')
        display.say(f"Telemetry on {link.launched('soak').telemetry}")
        try:
            _fly(run, display, interruption)
        finally:
            summary = run.conclude()
        _conclude(display, summary, path)
    return summary.outcome == "passed" and not summary.lost


def _checkpoint(path: Path, scenario: Scenario, soak: Soak, speed: float | None) -> Checkpoint | None:
    if not (path / CHECKPOINT).is_file():
        return None
    checkpoint = read_checkpoint(path / CHECKPOINT, scenario)
    if checkpoint.speed != speed:
        flown = "without --speed" if checkpoint.speed is None else f"with --speed {checkpoint.speed:.10g}"
        raise BadInput(f"the soak in {path} was flown {flown}. Resume it so, or start again with --overwrite.")
    if checkpoint.mission and (t_s := checkpoint.mission.truth.craft.motion.t_s) >= day_to_s(soak.years * YEAR_DAYS):
        years = t_s / day_to_s(YEAR_DAYS)
        raise BadInput(f"the soak in {path} has flown {years:.4g} years already. Give more --years, or --overwrite.")
    return checkpoint


def _fly(run: SoakRun, display: Display, interruption: _Interruption) -> None:
    mission = run.mission
    while mission.summary is None:
        if interruption.reason:
            run.stop(interruption.reason)
            return
        for news in run.step():
            display.say(f"  day {mission.days:8.1f}  {news}")


def _conclude(display: Display, summary: SoakSummary, path: Path) -> None:
    """The cause of a failure comes last, and goes to standard error."""
    display.say(
        f"{summary.outcome.capitalize()} after {summary.years:.3g} years: {summary.reason}.\n"
        f"  Transfers   {summary.transfers}, for {summary.propellant_kg:.1f} kg; "
        f"the simulator refuelled {summary.refuelled_kg:.1f} kg\n"
        f"  Faults      {sum(summary.faults.values())}, with {summary.restarts} restarts\n"
        f"  Violations  {summary.violations}"
    )
    for trend in summary.trends:
        if trend.result != "skipped":
            display.say(f"  Trend       {trend.name} {trend.result}: {trend.detail}")
    for line in describe(summary.timing) if summary.timing else ():
        display.say(f"  {line}")
    display.say(f"  Results     {path}")
    display.add_report(path)  # it can be made again from the folder, so its loss does not change the verdict
    display.say_lost(summary.lost)
    if summary.outcome == "stopped":
        display.complain(f"the soak was interrupted. To resume it, repeat the command with --out {path}")
    elif summary.outcome == "failed":
        display.complain(f"the soak failed: {summary.reason}.")
