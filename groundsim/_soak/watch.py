"""Follow the link and the truth, put them to every check, and write down what fails."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from flightsw.messages import Command, Message, Tick
from groundsim._faults.drawing import RESTARTING
from groundsim._mission.mission import Mission
from groundsim._realtime.mission import PacedMission
from groundsim._run.columns import Array
from groundsim._run.margins import LIMITS, Margins
from groundsim._scenario.schema import Scenario
from groundsim._soak.folder import SoakFolder
from groundsim._soak.inspector import Inspector, Sent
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
        self._sent: dict[int, Sent] = {}  # by sequence, until it is answered
        self._heard: list[tuple[Sent, Command, float]] = []
        self._pieces: list[tuple[Array, int]] = []  # rows, with the engine that flew them
        self._was_settled = True
        self._minds_ring = self._must_mind_ring()
        self._margins = self._new_margins()

    @property
    def is_settled(self) -> bool:
        """The flight app has answered every tick, and knows all that has been flown."""
        return not isinstance(self._mission, PacedMission) or self._mission.is_settled

    def tap(self, message: Message, _: bytes) -> None:
        now = self._mission.vehicle.now
        if isinstance(message, Tick):
            sound_fix = bool(message.fix or message.gnss) and not self._mission.faults.has(*_MISLEADING)
            self._sent[message.sequence] = Sent(message, now.t_s, now.position_km, now.mass_kg, sound_fix)
        elif isinstance(message, Command) and (sent := self._sent.get(message.sequence)):
            self._sent = {sequence: each for sequence, each in self._sent.items() if sequence > message.sequence}
            self._heard.append((sent, message, now.t_s))
            self.last_command = message

    def add_rows(self, rows: Array) -> None:
        if len(rows) and self._mission.summary is None:  # the last row, which ends a mission, is read from the vehicle
            self._pieces.append((rows, self._mission.truth.engine))

    def after_tick(self) -> None:
        mission, progress, inspector = self._mission, self._progress, self._inspector
        (heard, self._heard), (pieces, self._pieces) = (self._heard, []), (self._pieces, [])
        for sent, command, heard_s in heard:
            self._report(inspector.heard(sent, command, heard_s))
            self._report(inspector.restarts(command, progress.faults, len(progress.resumes)))
        if pieces:
            rows = np.vstack([*(piece for piece, _ in pieces), mission.vehicle.last_row()])
            engines = np.repeat([engine for _, engine in pieces], [len(piece) for piece, _ in pieces])
            # In real time, an older command's reserve may be flown until the new one is in force.
            is_changing = isinstance(mission, PacedMission) and bool(progress.books.changes)
            is_commanded, self._was_settled = self._was_settled and self.is_settled and not is_changing, self.is_settled
            found = inspector.flown(rows, engines, mission.uplink.target)
            self._report(each for each in found if is_commanded or each[0] != "idle engine")
            self._report(inspector.mass(mission.truth.mass_kg, mission.truth.refuelled_kg))
            self._margins.add_rows(rows[:-1])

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
