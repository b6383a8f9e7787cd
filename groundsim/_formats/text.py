"""Read a user's text file, however an editor saved it."""

import codecs
import re
import stat
from pathlib import Path
from typing import BinaryIO

from groundsim._errors import BadInput

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMA = re.compile(r"\d,\d")
_STRAY = re.compile("[\udc80-\udcff]+")


def read_text(path: Path, most_bytes: int, kind: str) -> str:
    """Raises BadInput with a cause that reads on from the file's name."""
    try:
        with open_file(path) as file:
            too_large = path.stat().st_size > most_bytes
            content = b"" if too_large else file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot be read: {getattr(error, 'strerror', error)}.") from None
    if too_large or len(content) > most_bytes:
        raise BadInput(f"is over {most_bytes >> 20} MiB, which is too large for {kind}.")
    return _decode(content)


def open_file(path: Path) -> BinaryIO:
    """Only a regular file: a pipe or a device could keep its reader waiting for ever."""
    mode = path.stat().st_mode
    if not stat.S_ISREG(mode):
        raise BadInput(f"is {'a folder' if stat.S_ISDIR(mode) else 'a pipe or a device'}, not a file.")
    return path.open("rb")


def quoted(text: str) -> str:
    """A user's text, short and safe enough for a message on a terminal."""
    shown = "".join(each if each.isprintable() else " " for each in text[:40])
    return f'"{shown}..."' if len(text) > 40 else f'"{shown}"'


def comma_advice(text: str) -> str:
    """A sentence to add to a message about a number, if a comma is what spoils it."""
    ambiguous = _COMMA.search(text[:200]) and not text.startswith(("[", "{"))
    return " A comma in a number is ambiguous: write a decimal point, and no thousands mark." if ambiguous else ""


def _decode(content: bytes) -> str:
    """Bytes that are not UTF-8 are taken to be in the Western Windows code page. Only names and comments can tell."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2] and 0 in content[2:4]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    text = content.decode(encoding or "utf-8", errors="replace").lstrip("\ufeff")
    if "\0" in text or (text.count("\ufffd") > len(text) / 4):
        raise BadInput("is not text. Save it as UTF-8.")
    if encoding is None:
        escaped = content.decode("utf-8-sig", errors="surrogateescape")
        text = _STRAY.sub(lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", "replace"), escaped)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a")
