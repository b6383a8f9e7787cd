"""TOML as people type it. What has one meaning is mended, and the rest is refused with its line and cause."""

import logging
import re
import tomllib
from contextlib import suppress
from typing import Any

from groundsim._errors import BadInput
from groundsim._formats.text import comma_advice, quoted

DEEPEST = 16

_TOO_DEEP = f"is nested too deeply to be a scenario, over {DEEPEST} levels."
_LONG_DOTTED_KEY = re.compile(rf"""(?:\.[ \t]*+[\w"'-]++[ \t]*+){{{DEEPEST}}}""")  # tomllib takes quadratic time
_MOST_PARSED = 3 << 20  # characters in all, since each mend costs another parse
_ORBIT_FILE = re.compile(r"^(?:CCSDS_O[PEM]M_VERS|<(?:opm|oem|omm|ndm)\b|1 \d{5}[A-Z] )", re.MULTILINE)
_TITLE = re.compile(r"(?!\s*(?:epoch|seed|format)\b)[^=\[\]]*", re.IGNORECASE)
_MENDS = (
    (re.compile(r"(=\s*)(true|false)\b", re.IGNORECASE), lambda found: found[0].lower()),
    (re.compile(r"^(\s*epoch\s*=\s*)(\d[^#]*)", re.IGNORECASE), lambda found: f'{found[1]}"{found[2].strip()}" '),
    (re.compile("[\N{LEFT DOUBLE QUOTATION MARK}\N{RIGHT DOUBLE QUOTATION MARK}]"), lambda _: '"'),
    (re.compile("\N{MINUS SIGN}"), lambda _: "-"),
)
_HEADING = re.compile(r"\s*\[+([\w. ]+)\]")


def parse_tables(text: str) -> dict[str, Any]:
    """With every key in lower case."""
    if _LONG_DOTTED_KEY.search(text):
        raise BadInput(_TOO_DEEP)
    if _ORBIT_FILE.search(text):
        raise BadInput("is an orbit file, not a scenario. Name it in [orbit] file, or with --set orbit.file=PATH.")
    lines = _without_title(text.split("\n"))
    for _ in range(1 + _MOST_PARSED // max(len(text), 1 << 12)):
        try:
            tables: dict[str, Any] = lower_keys(tomllib.loads("\n".join(lines)))
        except RecursionError:
            raise BadInput(_TOO_DEEP) from None
        except ValueError as error:
            _mend(lines, failure := str(error))
        else:
            return tables
    raise BadInput(f"is not valid TOML: {failure}.")


def lower_keys(value: Any, depth: int = 0) -> Any:
    if depth > DEEPEST:
        raise BadInput(_TOO_DEEP)
    if isinstance(value, list):
        return [lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    spellings: dict[str, str] = {}
    for key in value:
        if spellings.setdefault(key.lower(), key) != key:
            raise BadInput(f"has both {quoted(spellings[key.lower()])} and {quoted(key)}, which are the same key.")
    return {key.lower(): lower_keys(item, depth + 1) for key, item in value.items()}


def line_of(text: str, path: tuple[str, ...], value: object) -> int | None:
    """Where the key has that value, if it is on a line of its own. A value from `--set` has no line."""
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), 1):
        if heading := _HEADING.match(line):
            table = tuple(heading[1].lower().replace(" ", "").split("."))
        elif (*table, *line.partition("=")[0].strip().lower().split(".")) == path:
            with suppress(BadInput):
                if [*map(str, parse_tables(line).values())] == [str(value)]:
                    return number
    return None


def _without_title(lines: list[str]) -> list[str]:
    """A line of prose above the first key is left out."""
    written = (index for index, line in enumerate(lines) if line.lstrip()[:1] not in ("", "#"))
    if (first := next(written, None)) is not None and _TITLE.fullmatch(lines[first]) and any(written):
        logging.getLogger(__name__).warning("Line %d, %s, is taken as a title.", first + 1, quoted(lines[first]))
        lines[first] = ""
    return lines


def _mend(lines: list[str], failure: str) -> None:
    where = re.search(r"at line (\d+)", failure)
    index = int(where[1]) - 1 if where else len(lines) - 1
    line = mended = lines[index]
    for pattern, replacement in _MENDS:
        mended = pattern.sub(replacement, mended)
    if mended == line:
        raise BadInput(f"is not valid TOML: {failure}.{_advice(line)}")
    lines[index] = mended


def _advice(line: str) -> str:
    value = line.partition("=")[2].partition("#")[0].strip()
    if value.startswith('"') and "\\" in value:
        return " In double quotes a backslash starts an escape: write paths with /."
    if value[:1].isalpha():
        return f" Text needs quotes: {quoted(value)}."
    if re.fullmatch(r"[-+\d.]+ *[A-Za-z%°/]+", value):
        return " Write the number alone: its unit is in the key's name."
    return comma_advice(value) or (f" The line reads {quoted(line.strip())}." if line.strip() else "")
