"""From the times of control steps to percentiles, and to the cause of each miss. All are on one monotonic clock."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hil._bench.budgets import Figures

PERIOD_S = 0.1
IDLE_BEATS = 10  # in a period, so that a stall's length is known and not only that there was one

_EXCUSING_SHARE = 0.5  # of a step's period

Cause = Literal["", "machine", "replan", "other"]


class Step(NamedTuple):
    """Its deadline is a period after it is due."""

    due_s: float
    sent_s: float | None
    answered_s: float | None  # None if it missed

    @property
    def latency_s(self) -> float:
        """A miss counts as a whole period, which it took at least."""
        return PERIOD_S if self.answered_s is None or self.sent_s is None else self.answered_s - self.sent_s


class Idle(NamedTuple):
    """An idle loop on one machine."""

    first_s: float
    late_s: NDArray[np.float64]  # of each beat

    def stalled_s(self, start_s: float, end_s: float) -> float:
        """For how much of this span a beat was overdue."""
        beat_s = PERIOD_S / IDLE_BEATS
        beats = np.arange(max(int((start_s - self.first_s) / beat_s), 0), int((end_s - self.first_s) / beat_s) + 1)
        beats = beats[beats < len(self.late_s)]
        due_s = self.first_s + beat_s * beats
        until_s = np.minimum(due_s + np.minimum(self.late_s[beats], beat_s), end_s)  # then the next is overdue too
        return float(np.maximum(until_s - np.maximum(due_s, start_s), 0.0).sum())


class Control(NamedTuple):
    """A stretch of attitude control."""

    steps: Sequence[Step]
    replans_s: Sequence[tuple[float, float]]  # from when each was asked for to when it was known to be done
    idles: Sequence[Idle]  # the board's first

    def is_replanning(self, step: Step) -> bool:
        return any(asked_s < step.due_s + PERIOD_S and step.due_s < done_s for asked_s, done_s in self.replans_s)

    def stalled_s(self, step: Step) -> float:
        return max(idle.stalled_s(step.due_s, step.due_s + PERIOD_S) for idle in self.idles)

    def cause(self, step: Step) -> Cause:
        """A re-plan is blamed for any miss while it is under way, unless an idle loop was stalled too."""
        if step.answered_s is not None:
            return ""
        if self.stalled_s(step) >= _EXCUSING_SHARE * PERIOD_S:
            return "machine"
        return "replan" if self.is_replanning(step) else "other"

    def figures(self) -> Figures:
        if not (steps := self.steps):
            return {"steps": 0}
        causes: Counter[str] = Counter(map(self.cause, steps))
        answers_s = [step.due_s + PERIOD_S if step.answered_s is None else step.answered_s for step in steps]
        idle_s = self.idles[0].late_s[::IDLE_BEATS]
        return {
            "steps": len(steps),
            **_percentiles("latency", [step.latency_s for step in steps]),
            **_percentiles("jitter", abs(np.diff(answers_s) - np.diff([step.due_s for step in steps]))),
            "misses": len(steps) - causes[""],
            "missed_percent": 100 * (len(steps) - causes[""]) / len(steps),
            **{f"{cause}_misses": causes[cause] for cause in ("replan", "machine", "other")},
            **_percentiles("idle", idle_s),
            "idle_misses": int((idle_s > PERIOD_S).sum()),
            "replanning_percent": 100 * sum(map(self.is_replanning, steps)) / len(steps),
        }


def _percentiles(name: str, values_s: ArrayLike) -> Figures:
    """By nearest rank, so that each is a value that was seen."""
    if not np.size(values_s):
        return {}
    found_ms = 1e3 * np.percentile(np.asarray(values_s, float), (50, 99, 100), method="inverted_cdf")
    return {f"{name}_{rank}_ms": float(value) for rank, value in zip(("p50", "p99", "max"), found_ms)}
