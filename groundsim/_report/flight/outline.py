"""The order of a flight's report."""

from pathlib import Path

from groundsim._report.flight import operations, orbit, spacecraft
from groundsim._report.flight.flown import Flown
from groundsim._report.flight.verdict import margins, verdict
from groundsim._report.page import Page, Section

_SECTIONS = (
    margins,
    orbit.spiral,
    orbit.elements,
    spacecraft.steering,
    orbit.ring,
    operations.navigation,
    spacecraft.power,
    spacecraft.attitude,
    operations.modes,
    operations.replans,
)


def flight_page(*folders: Path) -> Page:
    flights = [Flown(folder, letter if len(folders) > 1 else "") for folder, letter in zip(folders, "AB")]
    title = " against ".join(flight.name for flight in flights)
    subtitle = " · ".join(flight.named(_described(flight)) for flight in flights)
    if any(flight.summary.flight_days for flight in flights):
        sections = [section(flights) for section in _SECTIONS]
    else:
        tables = operations.modes(flights).tables
        sections = [
            margins(flights),
            Section("Events", "The flight ended where it began: there are no plots.", [], tables),
        ]
    return Page(title, subtitle, list(map(verdict, flights)), sections)


def _described(flight: Flown) -> str:
    scenario = flight.scenario
    kind = "Ground plan" if (flight.folder / "plan.json").exists() else "Flight"
    guidance = f'law "{scenario.guidance.law}", objective "{scenario.guidance.objective}"'
    return f"{kind} from {scenario.epoch:%Y-%m-%d %H:%M} UTC, {guidance}, seed {scenario.seed}"
