"""Write a trade study's files. summary.json is last, so a folder that has one is complete."""

import math
from collections import Counter
from pathlib import Path

from flightsw._orbit.constants import DAY_S
from groundsim._design.plot import Row, front_png
from groundsim._design.scenarios import Design
from groundsim._design.trade import Settings, Study
from groundsim._run.files import csv_line, json_text, write_whole
from groundsim._run.summary import FORMAT
from groundsim._scenario.loading import to_toml
from groundsim._scenario.schema import Scenario


def rows_of(designs: list[Design], folder_name: str) -> list[Row]:
    return [_row(design, f"{folder_name}/{number:04d}.toml") for number, design in enumerate(designs, start=1)]


def write_study(folder: Path, title: str, scenario: Scenario, settings: Settings, study: Study) -> list[str]:
    """Returns the files that could not be written, each with its cause."""
    front, refined = rows_of(study.front, "points"), rows_of(study.refined, "refined")
    files = {"scenario.toml": to_toml(scenario).encode(), "front.csv": _table(front)}
    files |= {row.scenario: to_toml(design.scenario).encode() for row, design in zip(front, study.front)}
    files |= {row.scenario: to_toml(design.scenario).encode() for row, design in zip(refined, study.refined)}
    files |= {"refined.csv": _table(refined)} if refined else {}
    files |= {"front.png": front_png(title, front, refined)} if front else {}
    lost = [loss for name, content in files.items() if (loss := _write(folder / name, content))]
    summary = {
        "format": FORMAT,
        "evaluations": study.evaluations,
        "population": settings.population,
        "generations": study.generations,
        "longest_days": study.longest_days,
        "points": Counter(row.propulsion for row in front),
        "refined": len(refined),
        "unrefined_days": study.unrefined_days,
        "lost": lost,
    }
    loss = _write(folder / "summary.json", json_text(summary))
    return [*lost, loss] if loss else lost


def _row(design: Design, path: str) -> Row:
    chemical, result = design.scenario.chemical, design.result
    sizes = [math.hypot(*burn.delta_v_km_s) for burn in chemical.burns] if chemical else []
    propulsion = "chemical" if chemical and chemical.finish == "chemical" else "hybrid" if sizes else "electric"
    figures = round(result.t_s / DAY_S, 5), round(result.propellant_kg, 3), round(result.power_fraction, 5)
    return Row(propulsion, *figures, path, len(sizes), round(sum(sizes), 5))


def _table(rows: list[Row]) -> bytes:
    return b"".join(map(csv_line, [Row._fields, *rows]))


def _write(path: Path, content: bytes) -> str:
    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        return f"{path.parent.name}: {error.strerror}"
    return write_whole(path, content)
