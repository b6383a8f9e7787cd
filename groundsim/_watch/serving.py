"""Run the live page in a process of its own, which hears the flight only as any telemetry listener does."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from flightsw._link.children import Child
from flightsw._link.vigil import Hung, Patience
from groundsim._errors import BadInput, LinkFailure
from groundsim._scenario.schema import Scenario
from groundsim._watch.contract import Brief, Ending, Opened

_PATIENCE = Patience(asleep_s=20.0, cpu_s=60.0)
_FAREWELL_S = 2.0  # for open pages to hear how the flight ended


class LivePage:
    def __init__(self, url: str) -> None:
        self.url = url
        self.ending = Ending("stopped", "the simulator has ended")

    def conclude(self, outcome: str, reason: str) -> None:
        """What the page is to show when it closes."""
        self.ending = Ending(outcome, reason)


@contextmanager
def watching(
    telemetry: str, scenario: Scenario, name: str, *, port: int = 0, keys: Path | None = None
) -> Iterator[LivePage]:
    """Enter it before the first tick, so that the page misses no event. Port 0 is any free one."""
    brief = Brief(telemetry, port, name.encode(errors="replace").decode(), scenario.epoch, os.fsencode(keys or ""))
    child = Child("groundsim._watch.main", [], _PATIENCE, apart=True)
    try:
        page = LivePage(_opened(child, brief))
        try:
            yield page
        finally:
            with suppress(OSError, Hung, subprocess.TimeoutExpired):
                child.channel.send(msgspec.json.encode(page.ending))
                child.process.wait(_FAREWELL_S)
    finally:
        child.end()


def _opened(child: Child, brief: Brief) -> str:
    try:
        child.channel.send(msgspec.json.encode(brief))
        opened = msgspec.json.decode(child.channel.receive(), type=Opened)
    except (OSError, Hung):
        raise LinkFailure("the live page's process did not start. Fly without --watch.") from None
    if opened.refusal:
        raise BadInput(opened.refusal)
    return opened.url
