"""All that passes between the simulator and the live page's process: a brief, its answer, and an ending."""

from datetime import datetime

from msgspec import Struct


class Brief(Struct, frozen=True):
    telemetry: str
    port: int
    name: str
    epoch: datetime
    keys: str | None = None


class Opened(Struct, frozen=True):
    url: str = ""
    refusal: str = ""


class Ending(Struct, frozen=True):
    outcome: str
    reason: str
