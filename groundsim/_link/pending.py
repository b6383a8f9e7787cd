"""A request that has been sent: when to send it again, and what answers it."""

import math
import time

from flightsw._link.wire import BadMessage, check_answers
from flightsw.messages import NO_COURSE, Actuate, Command, Message, Ready, Reject, Request, Sense, Setup, Tick
from groundsim._errors import LinkFailure

_SOONEST_S, _LATEST_S = 0.002, 0.5


class Pending:
    """A connection loses nothing while it lasts, so only a mishap calls for a resend. Times are `time.monotonic`."""

    def __init__(self, request: Request, frame: bytes) -> None:
        self.request, self.frame = request, frame
        self.sent_s = time.monotonic()
        self.answer: Message | None = None
        self.answered_s = math.inf
        self.resend_s = math.inf
        self._backoff_s = _SOONEST_S

    def doubt(self, round_trip_s: float) -> None:
        """It, or its answer, may have been lost."""
        self._backoff_s = _SOONEST_S
        self.resend_s = min(self.resend_s, time.monotonic() + round_trip_s + _SOONEST_S)

    def resent(self, round_trip_s: float) -> None:
        self._backoff_s = min(2.0 * self._backoff_s, _LATEST_S)
        self.resend_s = time.monotonic() + round_trip_s + self._backoff_s

    def takes(self, answer: Message) -> bool:
        """False if that answers another kind of request, or a copy of an earlier one."""
        request = self.request
        if isinstance(request, Setup):
            return True
        if isinstance(answer, Actuate | Reject) and answer.step is not None:
            return isinstance(request, Sense) and answer.step >= request.step
        if isinstance(answer, Command | Reject) and answer.sequence is not None:
            return isinstance(request, Tick) and answer.sequence >= request.sequence
        return not isinstance(answer, Ready)


def command_for(pending: Pending) -> Command:
    tick, answer = pending.request, pending.answer
    assert isinstance(tick, Tick)
    if isinstance(answer, Reject):
        raise LinkFailure(f"the flight app rejected tick {tick.sequence}: {answer.reason}")
    if not isinstance(answer, Command) or answer.sequence != tick.sequence:
        raise LinkFailure(f"the flight app did not answer tick {tick.sequence} with its command")
    try:
        check_answers(answer, tick)
    except BadMessage as problem:
        raise LinkFailure(f"the flight app sent a bad command: {problem}") from None
    return answer


def actuation_for(pending: Pending) -> Actuate | None:
    """None if the attitude controller needs the course."""
    sense, answer = pending.request, pending.answer
    assert isinstance(sense, Sense)
    if isinstance(answer, Reject) and answer.reason == NO_COURSE:
        return None
    if isinstance(answer, Reject):
        raise LinkFailure(f"the flight app rejected step {sense.step}: {answer.reason}")
    if not isinstance(answer, Actuate) or answer.step != sense.step:
        raise LinkFailure(f"the flight app did not answer step {sense.step} with its actuation")
    return answer
