"""List the bundled scenarios, and copy them out."""

import textwrap
from itertools import takewhile
from pathlib import Path

from groundsim._errors import BadInput
from groundsim._run.files import write_whole
from groundsim._scenario.files import bundled
from groundsim._scenario.keys import suggestion

_WIDTH = 100


def listing() -> str:
    """Each name, with the comment that opens its file."""
    column = max(map(len, bundled())) + 2
    return "\n".join(
        textwrap.fill(_opening(name), _WIDTH, initial_indent=name.ljust(column), subsequent_indent=" " * column)
        for name in bundled()
    )


def text_of(name: str) -> str:
    if name not in bundled():
        raise BadInput(f'no bundled scenario is called "{name}". {suggestion(name, bundled())}')
    return bundled()[name].read_text(encoding="utf-8")


def copy_out(name: str, out: Path, *, overwrite: bool) -> Path:
    """To the file `out`, or into that folder."""
    text, path = text_of(name), out / f"{name}.toml" if out.is_dir() else out
    if path.exists() and not overwrite:
        raise BadInput(f"{path} exists already. Choose another --out, or replace it with --overwrite.")
    if loss := write_whole(path, text.encode()):
        raise BadInput(f"cannot write {loss}.")
    return path


def _opening(name: str) -> str:
    return " ".join(line.lstrip("# ") for line in takewhile(lambda line: line[:1] == "#", text_of(name).splitlines()))
