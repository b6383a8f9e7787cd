"""journal.jsonl: what the campaign is, then each result as it comes. It is all that a campaign resumes from."""

import os
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import msgspec

from groundsim._campaign.row import Result
from groundsim._campaign.task import Order
from groundsim._errors import BadInput

JOURNAL = "journal.jsonl"
FORMAT = 1

_RESULT = msgspec.json.Decoder(Result)
_AFRESH = "Choose another --out, or start afresh with --overwrite."


class _Heading(msgspec.Struct, frozen=True):
    format: int
    first_seed: int
    scenario: str
    compare_plan: bool
    source: str


_DIFFERENCES = {
    "format": "in another format",
    "first_seed": "with another --seed",
    "scenario": "of another scenario, or with other --set options",
    "compare_plan": "with another choice of --compare-plan",
    "source": "that another version of Upspiral flew",
}


class Journal:
    """Only each case's place in the file is held in memory. Raises OSError."""

    def __init__(self, path: Path, order: Order, runs: int) -> None:
        """Raises BadInput, and changes nothing, if the file belongs to another campaign."""
        self.flown = 0
        self._path, self._seeds = path, range(order.first_seed, order.first_seed + runs)
        self._places = array("q", [0]) * runs
        heading = _Heading(FORMAT, order.first_seed, order.parcel.digest, order.compare_plan, order.source)
        whole = self._read(heading) if path.exists() else 0
        self._file = path.open("ab", buffering=0)
        self._file.truncate(whole)
        if not whole:
            self._append(heading)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def pending(self) -> Iterator[int]:
        return (seed for seed, place in zip(self._seeds, self._places) if not place)

    def add(self, result: Result) -> None:
        self._note(result.seed, self._append(result))

    def results(self) -> Iterator[Result]:
        """In the order of their seeds."""
        with self._path.open("rb") as file:
            for place in filter(None, self._places):
                file.seek(place)
                yield _RESULT.decode(file.readline())

    def _append(self, entry: Result | _Heading) -> int:
        place, line = self._file.seek(0, os.SEEK_END), msgspec.json.encode(entry) + b"\n"
        while line:
            line = line[self._file.write(line) :]
        return place

    def _note(self, seed: int, place: int) -> None:
        if seed in self._seeds and not self._places[seed - self._seeds.start]:
            self._places[seed - self._seeds.start] = place
            self.flown += 1

    def _read(self, heading: _Heading) -> int:
        """Returns the length of the whole lines. A case whose line is torn or damaged is flown again."""
        with self._path.open("rb") as file:
            first = file.readline()
            if not file.peek():  # no case was flown, so there is nothing to resume or to lose
                return 0
            self._check(first, heading)
            place = len(first)
            while (line := file.readline()).endswith(b"\n"):
                try:
                    self._note(_RESULT.decode(line).seed, place)
                except (msgspec.DecodeError, UnicodeDecodeError):
                    continue
                finally:
                    place += len(line)
        return place

    def _check(self, line: bytes, heading: _Heading) -> None:
        try:
            found = msgspec.json.decode(line, type=dict[str, object])
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise BadInput(f"{self._path} is not a campaign's journal. {_AFRESH}") from None
        for key, difference in _DIFFERENCES.items():
            if found.get(key) != getattr(heading, key):
                raise BadInput(f"{self._path.parent} holds a campaign {difference}, so it cannot resume. {_AFRESH}")
