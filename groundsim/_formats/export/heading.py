"""What every exported message shares: its heading, and the way from a run's frame and time to standard ones."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from groundsim._formats.frames import Array
from groundsim._formats.times import utc_label

CREATED = "CREATION_DATE"


@dataclass(frozen=True, kw_only=True)
class Choices:
    name: str = "UNKNOWN"
    designator: str = "UNKNOWN"
    frame: str = "GCRF"
    aem_version: int = 2


@dataclass(frozen=True, kw_only=True)
class Heading(Choices):
    to_frame: Array  # the matrix from the run's frame
    epoch_tai: datetime
    comment: str

    def opening(self, kind: str, *comments: str) -> str:
        version = self.aem_version if kind == "AEM" else 2
        lines = (f"CCSDS_{kind}_VERS = {version}.0", *(f"COMMENT {comment}" for comment in (self.comment, *comments)))
        header = {CREATED: f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "UPSPIRAL"}
        return "\n".join((*lines, keyword_lines(header)))

    def subject(self) -> dict[str, str]:
        return {"OBJECT_NAME": self.name.strip(), "OBJECT_ID": self.designator.strip(), "CENTER_NAME": "EARTH"}

    def utc(self, t_s: float) -> str:
        return utc_label(self.epoch_tai + timedelta(microseconds=round(t_s * 1e6)))

    def states(self, rows: Array) -> Array:
        """Position and velocity of trajectory rows. Each is moved to the whole microsecond that its label names."""
        late_s = np.round(rows[:, :1] * 1e6) / 1e6 - rows[:, :1]
        return np.hstack(((rows[:, 1:4] + late_s * rows[:, 4:7]) @ self.to_frame.T, rows[:, 4:7] @ self.to_frame.T))


def keyword_lines(values: dict[str, str]) -> str:
    return "".join(f"{key} = {value}\n" for key, value in values.items())
