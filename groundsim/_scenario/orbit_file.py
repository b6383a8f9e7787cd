"""Turn `[orbit] file` into elements, an epoch and a mass, so that a resolved scenario no longer needs the file."""

import math
from datetime import datetime
from pathlib import Path
from typing import Any

from groundsim._errors import BadInput
from groundsim._formats.orbit_file import read_start
from groundsim._formats.source import Start
from groundsim._formats.times import tai_of, utc_label, utc_of
from groundsim._scenario.keys import checked_epoch, to_entry
from groundsim._scenario.rules import check_orbit
from groundsim._scenario.schema import Orbit
from groundsim._scenario.table import Table
from groundsim._truth.constants import EARTH_RADIUS_KM
from groundsim._truth.kepler import to_elements


class OrbitFile(Table, frozen=True, kw_only=True):
    """In place of the elements, `[orbit]` may name a file."""

    file: str
    """A CCSDS OPM, OEM or OMM, or a TLE. It also gives `epoch`, and `spacecraft.mass_kg` if that is left out."""
    object: str | None = None
    """The catalogue number, name or international designator of one object, where the file holds several."""


def resolve_orbit_file(tables: dict[str, Any]) -> str:
    """Changes `tables`. Returns what the user should know of how the file was read, if there is a file."""
    orbit = tables.get("orbit")
    if not isinstance(orbit, dict) or not orbit.keys() & OrbitFile.__struct_fields__:
        return ""
    named = _orbit_file(orbit)
    tai = tai_of(checked_epoch(tables["epoch"])) if "epoch" in tables else None
    try:
        identity, start = read_start(Path(named.file), named.object, tai)
        tables["orbit"], tables["epoch"] = _elements(start), _epoch(start)
        remarks = [*_take_mass(tables, start.mass_kg), *start.remarks]
    except BadInput as problem:
        raise BadInput(f"the orbit file {named.file} {problem}") from None
    return " ".join((f"{Path(named.file).name}: starting from {identity} at {utc_label(start.tai)}Z.", *remarks))


def _orbit_file(orbit: dict[str, Any]) -> OrbitFile:
    if "file" not in orbit:
        raise BadInput("orbit.object chooses from a file, so it needs orbit.file.")
    if elements := [key for key in orbit if key in Orbit.__struct_fields__]:
        raise BadInput(f"[orbit] has both file and {elements[0]}. The file gives every element: leave one of them out.")
    if type(number := orbit.get("object")) in (int, float):
        orbit = orbit | {"object": str(number).removesuffix(".0")}
    return to_entry(OrbitFile, "orbit", orbit)


def _elements(start: Start) -> dict[str, float]:
    (x, y, z), (vx, vy, vz) = start.state.tolist()
    if (radius_km := math.hypot(x, y, z)) < EARTH_RADIUS_KM:
        raise BadInput(f"puts the spacecraft inside the Earth, {radius_km:.6g} km from its centre.")
    elements = to_elements((x, y, z), (vx, vy, vz))
    if not (elements.e < 1 and 0 < elements.a_km < math.inf):
        raise BadInput(
            f"holds no closed orbit about the Earth: {math.hypot(vx, vy, vz):.6g} km/s at {radius_km:.6g} km "
            f"gives e = {elements.e:.6g}. Are its units km and km/s?"
        )
    check_orbit(Orbit(**elements._asdict()), "has elements that put")
    return elements._asdict()


def _epoch(start: Start) -> datetime:
    try:
        return utc_of(start.tai)
    except BadInput as problem:
        raise BadInput(f"has an epoch that {problem}") from None


def _take_mass(tables: dict[str, Any], mass_kg: float | None) -> list[str]:
    craft = tables.setdefault("spacecraft", {})
    if not isinstance(craft, dict):
        return []
    if "mass_kg" in craft:
        differs = mass_kg not in (None, craft["mass_kg"])
        return [f"spacecraft.mass_kg stands in place of its MASS, {mass_kg:g} kg."] if differs else []
    if mass_kg is None or mass_kg <= 0:
        raise BadInput(f"gives no {'mass' if mass_kg is None else 'MASS above 0'}, so [spacecraft] needs mass_kg.")
    craft["mass_kg"] = mass_kg
    return [f"Its MASS is {mass_kg:g} kg."]
