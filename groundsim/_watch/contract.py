"""All that passes between the simulator and the live page's process: a brief, its answer, and an ending."""

from datetime import datetime

from msgspec import Struct


class Brief(Struct, frozen=True):
    telemetry: str
    port: int
    name: str
    epoch: datetime
    keys: bytes = b""  # the path of their folder


class Opened(Struct, frozen=True):
    url: str = ""
    refusal: str = ""


class Ending(Struct, frozen=True):
    outcome: str
    reason: str
