import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from hil._bench.deadlines import Control, Idle, Step


def idle_loop(*stalls_s: tuple[float, float]) -> Idle:
    """Ten seconds of beats, of which those due in a stall wake at its end."""
    due_s, late_s = np.arange(1000) / 100, np.zeros(1000)
    for start_s, end_s in stalls_s:
        late_s = np.where((start_s <= due_s) & (due_s < end_s), end_s - due_s, late_s)
    return Idle(0.0, late_s)


def steps_missing(*missed: int) -> list[Step]:
    return [Step(n / 10, n / 10, None if n in missed else n / 10 + 0.002) for n in range(100)]


def test_each_miss_gets_the_cause_that_the_rule_states() -> None:
    board, host = idle_loop((2.0, 2.18), (3.0, 3.03)), idle_loop((4.0, 4.07))
    control = Control(steps_missing(5, 9, 20, 21, 30, 40, 55, 95), [(0.95, 5.0), (9.0, math.inf)], [board, host])
    causes = {round(10 * step.due_s): cause for step in control.steps if (cause := control.cause(step))}
    assert causes == {
        5: "other",
        9: "replan",  # which began within its period
        20: "machine",
        21: "machine",
        30: "replan",  # the stall was too short to excuse it
        40: "machine",
        55: "other",
        95: "replan",  # one that never finished
    }
    counts = [control.figures()[f"{kind}misses"] for kind in ("", "replan_", "machine_", "other_", "idle_")]
    assert counts == [8, 3, 3, 2, 1]


def test_percentiles_are_of_the_samples_and_a_miss_counts_as_a_period() -> None:
    steps = [Step(n / 10, n / 10, n / 10 + (n + 1) * 1e-4) for n in range(99)] + [Step(9.9, None, None)]
    figures = Control(steps, [(0.0, 2.45)], [idle_loop()]).figures()
    assert [figures[f"latency_{rank}_ms"] for rank in ("p50", "p99", "max")] == approx([5.0, 9.9, 100.0])
    assert [figures[f"jitter_{rank}_ms"] for rank in ("p50", "max")] == approx([0.1, 90.1])
    assert (figures["missed_percent"], figures["replanning_percent"]) == (1, 25)


def test_one_step_or_none_gives_only_the_figures_that_it_can() -> None:
    assert Control([], [], [idle_loop()]).figures() == {"steps": 0}
    assert "jitter_p50_ms" not in Control(steps_missing()[:1], [], [Idle(0.0, np.zeros(0))]).figures()


@settings(derandomize=True, deadline=None, database=None, max_examples=50)
@given(st.floats(0, 2), st.floats(0, 1), st.floats(-1, 3))
def test_a_stall_is_measured_to_within_a_beat_and_never_overstated(start_s: float, long_s: float, due_s: float) -> None:
    overlap_s = max(min(start_s + long_s, due_s + 0.1) - max(start_s, due_s), 0)
    assert (
        overlap_s - 0.0101 <= idle_loop((start_s, start_s + long_s)).stalled_s(due_s, due_s + 0.1) <= overlap_s + 1e-9
    )
