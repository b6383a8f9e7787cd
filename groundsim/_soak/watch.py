"""Follow the link and the truth, put them to every check, and write down what fails."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from flightsw.messages import Command, Message, Tick
from groundsim._faults.drawing import RESTARTING
from groundsim._mission.mission import Mission
from groundsim._run.margins import LIMITS, Margins
from groundsim._scenario.schema import Scenario
from groundsim._soak.folder import SoakFolder
from groundsim._soak.inspector import Array, Exchange, Inspector
from groundsim._soak.progress import Progress
from groundsim._soak.tables import ViolationRow
from groundsim._truth.constants import DAY_S

_MISLEADING = ("od_outlier", "gnss_outlier", "thruster_out", "thrust_scale")
_MOST_ROWS = 1000  # of violations.csv


class Watch:
    """A check that goes on failing counts once for each transfer, with the coast after it."""

    def __init__(self, scenario: Scenario, mission: Mission, progress: Progress, folder: SoakFolder) -> None:
        self._scenario, self._mission, self._progress, self._folder = scenario, mission, progress, folder
        self._inspector = Inspector(scenario, progress.books)
        self.last_command: Command | None = None
        self._planner_pid: int | None = None
        self._tick: Tick | None = None
        self._exchanges: list[tuple[Exchange, int]] = []  # each with the place of its first rows in the folder's
        self._minds_ring = self._must_mind_ring()
        self._margins = self._new_margins()

    def tap(self, message: Message, _: bytes) -> None:
        if isinstance(message, Tick):
            self._tick = message
        elif isinstance(message, Command) and (tick := self._tick):
            now, faults = self._mission.vehicle.now, self._mission.faults
            sound_fix = bool(tick.fix or tick.gnss) and not faults.has(*_MISLEADING)
            exchange = Exchange(tick, message, now.t_s, now.position_km, now.mass_kg, sound_fix)
            self._exchanges.append((exchange, self._folder.pieces))
            self.last_command = message

    def after_tick(self, pieces: list[Array]) -> None:
        """`pieces` are the rows of the tick, as the mission logged them."""
        mission, progress, inspector = self._mission, self._progress, self._inspector
        exchanges, self._exchanges = self._exchanges, []
        if not (exchanges and pieces):
            return
        ends = [first for _, first in exchanges[1:]] + [len(pieces)]
        for (exchange, first), end in zip(exchanges, ends, strict=True):
            following = next((piece[:1] for piece in pieces[end:] if len(piece)), [mission.vehicle.last_row()])
            self._report(
                inspector.exchange(exchange, np.vstack([*pieces[first:end], following]), mission.uplink.target)
            )
            self._report(inspector.restarts(exchange.command, progress.faults, len(progress.resumes)))
        self._report(inspector.mass(mission.truth.mass_kg, mission.truth.refuelled_kg))
        for piece in filter(len, pieces):
            self._margins.add_rows(piece)

    def follow_ring(self) -> None:
        """The ring is a limit of transfers, from as many days after their departure as their arrival has of grace."""
        if self._must_mind_ring() != self._minds_ring:
            self.check_limits()
            self._minds_ring = not self._minds_ring
            self._margins = self._new_margins()

    def check_limits(self) -> None:
        worst = self._progress.books.worst
        for margin in self._margins.margins(self._mission.vehicle.pointing):
            title, phrase = LIMITS[margin.name].title, str(margin)
            if title not in worst or not margin.margin >= worst[title][0]:
                worst[title] = margin.margin, phrase
            if margin.broken:
                self.fail(title, phrase)
                self._margins = self._new_margins()

    def note_planner(self, pid: int | None) -> None:
        """The flight app does not report a new planner process, which would hide a leak as well as a restart does."""
        faults = self._progress.faults
        if pid and self._planner_pid and pid != self._planner_pid and not any(map(faults.get, RESTARTING)):
            self.fail("restarts", "the planner's process was replaced, which no fault explains")
        self._planner_pid = pid or self._planner_pid

    def fail(self, check: str, detail: str) -> None:
        books, day = self._progress.books, self._mission.days
        if check in books.reported:
            return
        books.reported.append(check)
        count, first = books.failures.get(check, (0, f"on day {day:.2f}, {detail}"))
        books.failures[check] = count + 1, first
        if sum(count for count, _ in books.failures.values()) <= _MOST_ROWS:
            self._folder.violations.add(ViolationRow(day=day, check=check, detail=detail))
            self._folder.news.append(f"VIOLATION of {check}: {detail}")

    def _report(self, findings: Iterable[tuple[str, str]]) -> None:
        for check, detail in findings:
            self.fail(check, detail)

    def _must_mind_ring(self) -> bool:
        limits, transfer = self._scenario.limits, self._progress.transfer
        has_left = transfer.number == 1 or self._mission.t_s >= transfer.start_s + limits.ring_grace_days * DAY_S
        return limits.avoid_ring and has_left and self._progress.coast is None

    def _new_margins(self) -> Margins:
        return Margins(replace(self._scenario, limits=replace(self._scenario.limits, avoid_ring=self._minds_ring)))
