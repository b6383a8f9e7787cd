"""Find a scenario's file, and read its TOML."""

import difflib
from pathlib import Path
from typing import Any

from groundsim._errors import BadInput
from groundsim._formats.text import read_text
from groundsim._scenario.toml_text import parse_tables

MAX_BYTES = 1 << 20

_PACKAGE = Path(__file__).resolve().parent.parent


def bundled() -> dict[str, Path]:
    """The scenarios that come with the package: inside it in a wheel, beside it in a clone."""
    folder = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def read_tables(path: Path) -> dict[str, Any]:
    return parse_tables(scenario_text(path))


def scenario_text(path: Path) -> str:
    return read_text(path, MAX_BYTES, "a scenario")


def find(source: str) -> Path:
    """The file `source`, or else the bundled scenario of that name."""
    path, names = Path(source), bundled()
    if source.lower() in names and not path.is_file():
        return names[source.lower()]
    if path.is_dir() and (path / "scenario.toml").is_file():
        raise BadInput(f'is a folder. Did you mean "{path / "scenario.toml"}"?')
    if path.exists():
        return path
    close = difflib.get_close_matches(source, names, n=1)
    hint = f'Did you mean "{close[0]}"?' if close else f"Bundled are: {', '.join(names)}."
    raise BadInput(f"is neither a file nor a bundled scenario. {hint}")
