"""What the user sees of a flight."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from flightsw.messages import Status
from groundsim._cli.display import Display
from groundsim._realtime.timing import describe
from groundsim._run.summary import Summary
from groundsim._scenario.schema import Scenario

ShowProgress = Callable[[float, Status | None], None]


class FlightDisplay(Display):
    @contextmanager
    def progress(self, scenario: Scenario) -> Iterator[ShowProgress]:
        """A bar that runs to the flight app's own estimate of its arrival. Nothing, unless on a terminal."""
        if not sys.stdout.isatty():
            yield lambda days, status: None
            return
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        text = TextColumn("{task.description}", markup=False)
        with Progress(BarColumn(30), TaskProgressColumn(), TimeElapsedColumn(), text, transient=True) as bar:
            task = bar.add_task("starting", total=None)

            def show(days: float, status: Status | None) -> None:
                if status is not None:
                    ends = (scenario.simulation.stop_days, status.days_to_go and days + status.days_to_go)
                    total = min(filter(None, ends), default=None)
                    used_kg = scenario.spacecraft.mass_kg - status.mass_kg
                    day = f"day {days:.1f} of {total:.0f}" if total else f"day {days:.1f}"
                    bar.update(task, completed=days, total=total, description=f"{day}, {used_kg:.1f} kg, {status.mode}")

            yield show

    def conclude(self, summary: Summary, folder: Path, losses: list[str], notes: Sequence[str] = ()) -> None:
        """The cause of a failure comes last, and goes to standard error."""
        final = summary.final
        headline = f"{summary.outcome.capitalize()} after {summary.flight_days:.2f} days"
        self.say(
            f"{headline}{f': {summary.reason}' if summary.outcome == 'stopped' else ''}.\n"
            f"  Orbit       a {final.a_km:.1f} km, e {final.e:.5f}, i {final.i_deg:.3f} deg, "
            f"over {final.longitude_deg:.2f} deg east\n"
            f"  Propellant  {summary.propellant_kg:.2f} kg, for {summary.delta_v_km_s:.3f} km/s\n"
            f"  Results     {folder}"
        )
        if pointing := summary.attitude:
            self.say(
                f"  Attitude    thrust axis within {pointing.axis_error_deg:.2f} deg, "
                f"panels within {pointing.panel_error_deg:.1f} deg, wheels up to {pointing.wheel_rpm:.0f} rpm"
            )
        for line in [*(describe(summary.timing) if summary.timing else ()), *notes]:
            self.say(f"  {line}")
        self.say_lost(losses)
        if summary.outcome == "failed":
            self.complain(f"the mission failed: {summary.reason.rstrip('.')}.")
