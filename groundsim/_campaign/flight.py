"""Fly a case as `fly` or `plan` would, but keep only what its row needs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Command, Message, Replan, Stop
from groundsim._campaign.meter import Meter
from groundsim._campaign.row import Row, row_of
from groundsim._campaign.warming import Warming
from groundsim._errors import BadInput, Interrupted
from groundsim._link.client import FlightLink
from groundsim._link.launcher import launched_link
from groundsim._mission.in_process import InProcessPilot
from groundsim._mission.log import NoLog
from groundsim._mission.mission import Mission
from groundsim._plan.nominal import nominal
from groundsim._run.margins import Margins
from groundsim._scenario.attachments import user_laws
from groundsim._scenario.schema import Scenario

_WARM_AFTER_DAYS = 1.0
_POLL_S = 0.1


class Flown(NamedTuple):
    row: Row
    cpu_s: float
    lost_link: bool  # which may be the machine's doing


def fly_case(case: Scenario, warming: Warming, is_abandoned: Callable[[], bool]) -> Flown:
    """Raises Interrupted if it is abandoned, and BadInput if the flight app refuses it."""
    meter, log = Meter(), _Notes(case)
    with ExitStack() as stack:
        with meter.adopting():
            link = stack.enter_context(launched_link(user_laws(case), on_compile=warming.note_compiling))
        stack.enter_context(_watched(link, is_abandoned))
        link.taps.append(tap := _Tap(meter))
        mission = Mission(case, link, log)
        while mission.summary is None:
            try:
                mission.step()
            except Exception as error:  # a crash is this case's failure, and its summary says so
                if mission.summary is None or isinstance(error, BadInput):
                    raise
            if mission.days >= _WARM_AFTER_DAYS:
                warming.flown_a_while()
    if mission.interrupted:
        raise Interrupted(mission.summary.reason)
    margins = log.margins.margins(mission.summary.attitude or None)
    lost_link = mission.summary.outcome == "failed" and not tap.answered
    return Flown(row_of(case, mission.summary, margins, log.replans), meter.cpu_s, lost_link)


def plan_days(case: Scenario, is_abandoned: Callable[[], bool]) -> float | None:
    """The flight time that `groundsim plan` gives, from this process alone. None if that plan does not arrive."""
    with suppress(BadInput):
        planned = nominal(case)
        mission = Mission(planned, InProcessPilot(), NoLog())
        while mission.summary is None:
            if is_abandoned():
                raise Interrupted("the campaign has ended")
            mission.step()
        if mission.summary.outcome == "arrived":
            return mission.summary.flight_days
    return None


class _Notes(NoLog):
    """What a row needs. Flying the seed again gives the rest."""

    def __init__(self, case: Scenario) -> None:
        self.margins = Margins(case)
        self.replans: list[bool] = []

    def add_rows(self, rows: NDArray[np.float64]) -> None:
        self.margins.add_rows(rows)

    def add_replan(self, replan: Replan) -> None:
        self.replans.append(replan.accepted)


class _Tap:
    def __init__(self, meter: Meter) -> None:
        self.answered = False
        self._meter = meter

    def __call__(self, message: Message, _: bytes) -> None:
        if isinstance(message, Stop):
            self._meter.read_processes()
        else:
            self.answered = isinstance(message, Command)


@contextmanager
def _watched(link: FlightLink, is_abandoned: Callable[[], bool]) -> Iterator[None]:
    """From another thread, since one tick can wait long for a plan."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_S):
            if is_abandoned():
                link.interrupt("the campaign has ended")

    threading.Thread(target=watch, name="abandonment", daemon=True).start()
    try:
        yield
    finally:
        over.set()
