"""Morante et al.'s two Pareto fronts and Petropoulos's case B through `groundsim trade`, with points of each flown."""

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from scipy.optimize import minimize_scalar

from validation.runs import completed, rows_in, run
from validation.suite import Table

_OPTIMAL_KG = {75: 30.88, 100: 27.92, 150: 26.99}  # of the averaged problem, with J2 and shadow
_PUBLISHED_KG = {75: 31.28, 100: 28.05, 150: 27.04}
_LEO = ("environment.gravity=j2", "environment.shadow=cylindrical", "environment.radiation=true", "chemical.isp_s=330")
_LEO_KG, _LEO_KM, _LEO_DEG = 1200.0, 6926.66, 28.5
_MU_KM3_S2, _GEO_KM = 398600.4418, 42164.0


class Point(NamedTuple):
    propulsion: str
    days: float
    kg: float
    power: float
    scenario: Path
    chemical_km_s: float


def main() -> int:
    return _gto() | _leo() | _petropoulos()


def _gto() -> int:
    table = Table("Morante's GTO front: least propellant by a date")
    with _traded("morante-gto", *(f"--refine-days={days}" for days in _OPTIMAL_KG)) as folder:
        front, refined = _points(folder / "front.csv"), _points(folder / "refined.csv")
        for (days, optimal_kg), planned in zip(_OPTIMAL_KG.items(), refined, strict=True):
            point = min((each for each in front if each.days <= days), key=lambda each: each.kg)
            over = point.kg / optimal_kg - 1
            table.row(f"{days} d, Q-law", f"{point.kg:.2f} kg in {point.days:.1f} d, {over:+.1%}", "6 %", over <= 0.06)
            _fly(table, point)
            plan = run("plan", planned.scenario)
            over = plan.kg / optimal_kg - 1
            holds = plan.sound and over <= 0.005 and plan.days <= days
            table.row(f"{days} d, refined (paper {_PUBLISHED_KG[days]} kg)", f"{plan}, {over:+.2%}", "0.5 %", holds)
    return table.status


def _leo() -> int:
    table = Table("Morante's LEO front, with J2, shadow and radiation")
    with _traded("morante-leo", *(f"--set={override}" for override in _LEO), "--longest-days=450") as folder:
        front = _points(folder / "front.csv")
        kinds = {
            name: [each for each in front if each.propulsion == name] for name in ("chemical", "hybrid", "electric")
        }
        counts = ", ".join(f"{len(points)} {name}" for name, points in kinds.items())
        table.row("propulsion", counts, "all three", all(kinds.values()))
        if not all(kinds.values()):
            return table.status
        cheapest, textbook = min(kinds["chemical"], key=lambda each: each.kg), _hohmann_km_s()
        share = cheapest.kg / _LEO_KG
        table.row("chemical propellant", f"{share:.1%}", "about 73 %", abs(share - 0.73) < 0.015)
        holds = math.isclose(cheapest.chemical_km_s, textbook, rel_tol=0.001)
        table.row("cheapest chemical", f"{cheapest.chemical_km_s:.4f} km/s", f"Hohmann's {textbook:.4f}", holds)
        losses = [1 - each.power for each in kinds["electric"]]
        table.row("electric power loss (paper 18 to 24 %)", f"{min(losses):.0%} to {max(losses):.0%}")
        for point in (cheapest, kinds["hybrid"][len(kinds["hybrid"]) // 3], kinds["electric"][0]):
            _fly(table, point)
    return table.status


def _petropoulos() -> int:
    table = Table("Petropoulos's case B, by the Q-law as trade tunes it")
    with _traded("petropoulos-b", "--longest-days=139.5", "--generations=20") as folder:
        flight = run("fly", _points(folder / "front.csv")[0].scenario)
        table.row("the quickest point, flown", str(flight), "138.5 d", flight.sound and flight.days <= 138.5)
    return table.status


def _fly(table: Table, point: Point) -> None:
    flight = run("fly", point.scenario)
    close = math.isclose(flight.days, point.days, rel_tol=0.02) and math.isclose(flight.kg, point.kg, rel_tol=0.01)
    stated = f"{point.days:.2f} d, {point.kg:.2f} kg"
    table.row(f"  that {point.propulsion} point, flown", str(flight), stated, flight.sound and close)


def _hohmann_km_s() -> float:
    """With the plane change split between the two burns for the least sum."""

    def burn_km_s(radius_km: float, turn_rad: float) -> float:
        circle, ellipse = (
            math.sqrt(_MU_KM3_S2 * (2 / radius_km - 1 / a)) for a in (radius_km, (_LEO_KM + _GEO_KM) / 2)
        )
        return math.sqrt(circle**2 + ellipse**2 - 2 * circle * ellipse * math.cos(turn_rad))

    tilt = math.radians(_LEO_DEG)
    return float(minimize_scalar(lambda x: burn_km_s(_LEO_KM, x) + burn_km_s(_GEO_KM, tilt - x), bounds=(0, tilt)).fun)


@contextmanager
def _traded(scenario: str, *options: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        ended = completed("groundsim", "trade", scenario, f"--out={name}", *options)
        if ended.returncode:
            raise RuntimeError(f"groundsim trade {scenario} failed:\n{ended.stderr}")
        yield Path(name)


def _points(path: Path) -> list[Point]:
    return [
        Point(
            row["propulsion"],
            float(row["flight_days"]),
            float(row["propellant_kg"]),
            float(row["power_fraction"]),
            path.parent / row["scenario"],
            float(row["chemical_km_s"]),
        )
        for row in rows_in(path)
    ]
