"""What every kind of orbit file gives. Its errors, like those of `read_text`, read on from the file's name."""

from datetime import datetime
from typing import NamedTuple, Protocol

from groundsim._formats.frames import Array


class Identity(NamedTuple):
    number: str  # in the satellite catalogue; any of the three may be empty
    name: str
    designator: str

    def __str__(self) -> str:
        return " ".join(filter(None, (self.number, self.name, self.designator and f"({self.designator})"))) or "unnamed"


class Start(NamedTuple):
    tai: datetime
    state: Array  # osculating position in km and velocity in km/s, as two rows, in the frame of a run from `tai`
    mass_kg: float | None = None
    remarks: tuple[str, ...] = ()  # sentences on what was approximated or left unused


class Source(Protocol):
    """One state vector, one element set, or one segment of an ephemeris."""

    @property
    def identity(self) -> Identity: ...

    def span(self) -> tuple[datetime, datetime]:
        """The first and last instants that it describes."""

    def start(self, tai: datetime | None) -> Start:
        """At that instant, or else at its own first."""
