"""Count how a paced flight kept its deadlines, in bounded memory."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from flightsw.messages import Command
from groundsim._run.summary import Timing


class Exchange(NamedTuple):
    """One tick or attitude step. `t_s` is flight time, and the others are `time.monotonic`."""

    kind: Literal["tick", "step"]
    t_s: float
    due_s: float  # to be sent
    sent_s: float | None  # None if an earlier one was still unanswered
    deadline_s: float
    answered_s: float | None  # None if it was missed
    missed: bool


class Planned(NamedTuple):
    """One re-plan: from the sending of the tick that asked, to the command that first found it done."""

    t_s: float
    asked_s: float
    taken_s: float
    cpu_s: float
    late: bool
    accepted: bool


class Timekeeper:
    def __init__(self, speed: float) -> None:
        self.observers: list[Callable[[Exchange | Planned], None]] = []
        self._totals = Timing(speed_asked=speed)
        self._asked_s, self._done_s = 0.0, 0.0

    def timing(self) -> Timing:
        return self._totals

    def exchanged(self, sample: Exchange) -> None:
        totals = self._totals
        if sample.kind == "tick":
            totals.ticks += 1
            totals.missed_ticks += sample.missed
        else:
            totals.steps += 1
            totals.missed_steps += sample.missed
        self._tell(sample)

    def tick_answered(self, command: Command, sent_s: float, answered_s: float) -> None:
        """In time or not."""
        totals, planned = self._totals, command.planned
        totals.worst_tick_latency_s = max(totals.worst_tick_latency_s, answered_s - sent_s)
        if planned is None:
            return
        if planned.done and self._done_s <= self._asked_s:
            self._done_s = answered_s
        for row in command.replans:
            totals.replans += 1
            totals.late_replans += planned.late
            totals.dropped_replans += planned.dropped
            self._tell(Planned(row.t_s, self._asked_s, self._done_s, row.cpu_s, planned.late, row.accepted))
        if planned.asked:
            self._asked_s = self._done_s = sent_s

    def step_answered(self, latency_s: float) -> None:
        self._totals.worst_step_latency_s = max(self._totals.worst_step_latency_s, latency_s)

    def overran(self, by_s: float) -> None:
        self._totals.overruns += 1
        self._totals.worst_overrun_s = max(self._totals.worst_overrun_s, by_s)

    def _tell(self, sample: Exchange | Planned) -> None:
        for observer in self.observers:
            observer(sample)


def describe(timing: Timing) -> list[str]:
    """Lines for a person."""
    worst = f", by up to {timing.worst_overrun_s:.3f} s" if timing.overruns else ""
    speed = f"{timing.speed_achieved:.6g} times real time" if timing.speed_achieved else "no whole tick was paced"
    lapse = f"; the engine was off for {timing.lapsed_s:.0f} s for want of one" if timing.lapsed_s else ""
    lines = [
        f"Speed       {speed}, of {timing.speed_asked:.10g} asked; "
        f"{timing.overruns} of {timing.ticks} ticks overran{worst}",
        f"Commands    {timing.missed_ticks} of {timing.ticks} missed their deadline, "
        f"and the slowest took {1e3 * timing.worst_tick_latency_s:.1f} ms{lapse}",
    ]
    if timing.steps:
        lines.append(
            f"Steps       {timing.missed_steps} of {timing.steps} missed their deadline, "
            f"and the slowest took {1e3 * timing.worst_step_latency_s:.1f} ms"
        )
    if timing.replans:
        lines.append(f"Re-plans    {timing.late_replans} of {timing.replans} late, {timing.dropped_replans} dropped")
    return lines
