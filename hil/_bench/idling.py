"""Run an idle loop on a machine, and bring its times onto this one's clock."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from hil._bench.deadlines import IDLE_BEATS, PERIOD_S, Idle
from hil._boards.board import Board
from hil._boards.session import Session

_CLOCK_TRIES = 9
_ANSWER_S = 60.0


@contextmanager
def idling(board: Board) -> Iterator[Callable[[], Idle]]:
    """Gives a function that stops the loop. It is outside any cap, so a cap cannot pass for a stall."""
    with board.session() as session:
        session.call("idle.now")  # an ssh prompt may take any time
        before_s = _ahead_s(session)
        first_s = session.call("idle.start", period_s=PERIOD_S / IDLE_BEATS, timeout_s=_ANSWER_S)

        def stop() -> Idle:
            late_s = np.array(session.call("idle.stop", timeout_s=_ANSWER_S), float)
            return Idle(first_s - (before_s + _ahead_s(session)) / 2, late_s)  # the mean halves the clocks' drift

        yield stop


def _ahead_s(session: Session) -> float:
    """How far its clock is ahead of ours, from the quickest of a few round trips."""
    trips = []
    for _ in range(_CLOCK_TRIES):
        sent_s, theirs_s, heard_s = time.monotonic(), session.call("idle.now", timeout_s=_ANSWER_S), time.monotonic()
        trips.append((heard_s - sent_s, float(theirs_s) - (sent_s + heard_s) / 2))
    return min(trips)[1]
