"""Fly to GEO from real TLEs: SES-12 in the middle of its orbit raising, and 17 objects left in transfer orbits."""

from pathlib import Path

from groundsim._formats.tle import read_catalogue
from groundsim._scenario.loading import load_scenario
from validation.runs import run
from validation.suite import Table

_FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "tle"
_FILES = ("electric_orbit_raising.tle", "gto_objects.tle")
_THRUST = "thrusters.thrust_n=0.3"


def main() -> int:
    table = Table("Real orbits, flown by the default mission's spacecraft at twice its thrust")
    if not _FOLDER.is_dir():
        table.row("skipped", "../shared/data/tle is not beside this clone")
        return 0
    for path in (_FOLDER / name for name in _FILES):
        for tracked in read_catalogue(path):
            number = tracked.line1[2:7]
            overrides = f"orbit.file={path}", f"orbit.object={number}", _THRUST
            orbit = load_scenario("gto-geo", overrides).orbit
            perigee_km, apogee_km = orbit.altitudes_km()
            start = f"{perigee_km:.0f} x {apogee_km:.0f} km, {orbit.i_deg:.1f} deg"
            flight = run("fly", "gto-geo", *overrides)
            table.row(f"{number}: {start}", str(flight), "arrives, with a clean audit", flight.sound)
    return table.status
