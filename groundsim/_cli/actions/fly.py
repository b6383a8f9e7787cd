"""`groundsim fly`: bring a flight app, a link, a run folder and a mission together."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundsim._cli.actions.fly_display import FlightDisplay
from groundsim._cli.actions.fly_link import Reach, Remote, linked, telemetry_of
from groundsim._cli.options import check_positive, with_shorthands
from groundsim._cli.signals import interruptible
from groundsim._errors import BadInput
from groundsim._link.client import FlightLink
from groundsim._link.weather import parse_weather
from groundsim._run.claim import claimed_folder
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Scenario

if TYPE_CHECKING:
    from groundsim._mission.mission import Mission
    from groundsim._run.folder import RunFolder

__all__ = ["Options", "Remote", "fly_scenario", "fly_with"]

_SLOWEST, _FASTEST = 1e-3, 1e12


@dataclass(frozen=True)
class Options:
    name: str
    out: Path | None = None
    overwrite: bool = False
    reach: Reach = Reach()  # noqa: RUF009
    speed: float | None = None
    watch: bool = False
    watch_port: int | None = None
    report: bool = False
    write_plan: bool = False


def fly_with(
    remote: Remote | None = None,
    *,
    source: str = "gto-geo",
    seed: int | None = None,
    overrides: list[str] | None = None,
    days: float | None = None,
    connect: str | None = None,
    connect_timeout: float = 30.0,
    reconnect: float | None = None,
    impair: str | None = None,
    telemetry: str | None = None,
    console: str | None = None,
    keys: Path | None = None,
    **others: Any,
) -> bool:
    """`fly_scenario`, from the command's options by name."""
    speed = others.get("speed")
    check_positive({"--days": days, "--connect-timeout": connect_timeout, "--speed": speed})
    check_positive({"--reconnect": reconnect or None})
    if speed is not None and not _SLOWEST <= speed <= _FASTEST:
        raise BadInput(f"--speed must be from {_SLOWEST:g} to {_FASTEST:g}, not {speed:g}.")
    weather = None if impair is None else parse_weather(impair)
    reach = Reach(connect, connect_timeout, reconnect, weather, telemetry, console, keys, remote)
    options = Options(Path(source).stem, reach=reach, **others)
    if connect is not None and telemetry is not None and not (options.watch or options.watch_port):
        raise BadInput("the flight app publishes the telemetry: with --connect, give --telemetry to flightsw run.")
    shorthands = {"seed": seed, "simulation.stop_days": days}
    return fly_scenario(load_scenario(source, with_shorthands(overrides, shorthands)), options)


def fly_scenario(scenario: Scenario, options: Options) -> bool:
    """True if the flight arrived or stopped where it was asked to, and all its files were written."""
    reach, page = options.reach, None
    display = FlightDisplay(reach.remote.program if reach.remote else "groundsim")
    if reach.remote and options.out and not options.overwrite:  # before a start that may take minutes
        with claimed_folder(options.out, options.name, overwrite=False, recording=False):
            pass
    with ExitStack() as stack:
        link, where, keys = linked(
            stack, scenario, reach, display, paced=options.speed is not None, staffed=not options.write_plan
        )
        if options.watch or options.watch_port:
            from groundsim._watch.serving import watching

            telemetry, port = telemetry_of(link, reach), options.watch_port or 0
            page = stack.enter_context(watching(telemetry, scenario, options.name, port=port, keys=keys))
            where += f"\nLive page on {page.url}"
        stack.enter_context(interruptible(link.interrupt))
        path = stack.enter_context(claimed_folder(options.out, options.name, overwrite=options.overwrite))
        flying = f'Flying {options.name} with the law "{scenario.guidance.law}". {where}'
        display.say(f"Planning {options.name}, then propagating the plan." if options.write_plan else flying)
        mission, folder = _mission(scenario, options, link, path, display)
        with display.progress(scenario) as show:
            while mission.summary is None:
                mission.step()
                show(mission.days, mission.status)
        if page:
            page.conclude(mission.summary.outcome, mission.summary.reason)
        if reach.remote and link.app:
            reach.remote.after(link.app, path)
    if dropped := link.console.dropped:
        display.say(f"The console dropped messages: {', '.join(f'{count} {kind}' for kind, count in dropped.items())}.")
    report = _reported(path) if options.report else ""
    display.conclude(mission.summary, path, folder.losses, [*_link_lines(link, reach), *filter(None, [report])])
    return not (mission.summary.outcome == "failed" or mission.interrupted or folder.losses)


def _mission(
    scenario: Scenario, options: Options, link: FlightLink, path: Path, display: FlightDisplay
) -> tuple["Mission", "RunFolder"]:
    # numba takes a second to import, which the flight app spends doing the same.
    from flightsw._kernels import on_first_compile
    from groundsim._mission.mission import Mission
    from groundsim._realtime.mission import PacedMission
    from groundsim._run.folder import RunFolder

    on_first_compile(display.say_compiling)
    folder = RunFolder(path, scenario)
    link.taps.append(folder.recording.add)
    if options.write_plan:
        from groundsim._plan.manoeuvres import Manoeuvres

        manoeuvres = Manoeuvres(scenario.epoch)
        link.taps.append(manoeuvres.add)
        folder.on_arrival = manoeuvres.files
    if options.speed is None:
        return Mission(scenario, link, folder), folder
    return PacedMission(scenario, link, folder, options.speed), folder


def _link_lines(link: FlightLink, reach: Reach) -> list[str]:
    round_trip_s, offset_s = link.sounding.round_trip_s, link.sounding.offset_s
    if round_trip_s is None or offset_s is None or not (reach.connect or reach.remote or reach.weather):
        return []
    return [
        f"Link        round trip {1e3 * round_trip_s:.1f} ms, the flight app's clock {offset_s:+.3f} s from ours, "
        f"{link.reconnections} reconnections"
    ]


def _reported(path: Path) -> str:
    from groundsim._report.writing import write_report

    try:
        return f"Report      {write_report(path)}"
    except BadInput as problem:  # the flight's own conclusion matters more
        return f"Report      not written: {problem}"
