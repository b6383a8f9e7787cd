"""Files that take their name only once they are whole, and the text of tables and summaries."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec

PARTIAL = ".partial"

_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+(e[-+]?[0-9]+)?")


class GrowingFile:
    """A disk that fills up must not end a flight: the first error is kept in `loss`, and later writes are dropped."""

    def __init__(self, path: Path) -> None:
        self.loss = ""
        self._path = path
        self._partial = path.with_name(path.name + PARTIAL)
        self._size = 0
        self._file: BinaryIO | None = None
        try:
            self._file = self._partial.open("wb")
        except OSError as error:
            self._lose(error)

    def write(self, data: bytes) -> None:
        self._size += len(data)
        if self._file:
            try:
                self._file.write(data)
            except OSError as error:
                self._lose(error)

    def tell(self) -> int:
        return self._size

    def flush(self) -> None:
        if self._file:
            try:
                self._file.flush()
            except OSError as error:
                self._lose(error)

    def finish(self) -> None:
        if self._file:
            try:
                self._file.close()
                self._partial.replace(self._path)
            except OSError as error:
                self._lose(error)
            self._file = None

    def _lose(self, error: OSError) -> None:
        self.loss = f"{self._path.name}: {error.strerror}"
        if self._file:
            with suppress(OSError):
                self._file.close()
        self._file = None


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> str:
    """Returns what was lost, if anything."""
    file = GrowingFile(path)
    for chunk in [content] if isinstance(content, bytes) else content:
        file.write(chunk)
    file.finish()
    return file.loss


def json_text(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value)) + b"\n"


def csv_line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerow(map(_inert, cells))  # its default ending has it quote both kinds of line break
    return text.getvalue().removesuffix("\r\n").encode(errors="replace") + b"\n"


def _inert(cell: object) -> object:
    """Keeps a spreadsheet from reading text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula and not _NEGATIVE_NUMBER.fullmatch(str(cell)) else cell
