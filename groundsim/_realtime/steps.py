"""Attitude steps against the clock. An answer is due by the end of its step, and one request is under way at a time."""

import time

from msgspec.structs import replace

from flightsw.messages import Actuate, Course, Sense
from groundsim._link.client import FlightLink
from groundsim._link.pending import Pending, actuation_for
from groundsim._realtime.pace import Pace
from groundsim._realtime.timing import Exchange, Timekeeper

_LONGEST_HOLD_STEPS = 10  # then the wheels coast and the engine stops, since a steady torque would tumble the body
_LEAST_WAIT_S = 0.02  # so that a speed too high for any link loses speed, and not the spacecraft
_NULL = (0.0, 0.0, 0.0)


class PacedSteps:
    """An `AttitudeLink` that always gives torques: the newest that have come."""

    def __init__(self, link: FlightLink, pace: Pace, timekeeper: Timekeeper) -> None:
        self._link, self._pace, self._timekeeper = link, pace, timekeeper
        self._pending: Pending | None = None
        self._held: Actuate | None = None
        self._held_steps = 0
        self._next_step = 0
        self._course: Course | None = None
        self._course_is_known = True
        self._after_miss = False

    def __call__(self, sense: Sense) -> Actuate | None:
        if sense.course:
            self._course, self._course_is_known = sense.course, False
        if not self._pace.has_started or self._held is None:
            self._held = self._link.actuation(sense)
            self._next_step, self._course_is_known = sense.step + 1, True
            return self._held
        due_s = self._pace.due_s(sense.t_s)
        self._link.idle(due_s)
        deadline_s = max(self._pace.due_s(sense.t_s + sense.hold_s), time.monotonic() + self._least_wait_s)
        sent_s, answered_s = self._exchange(sense, deadline_s)
        self._after_miss = answered_s is None
        self._timekeeper.exchanged(Exchange("step", sense.t_s, due_s, sent_s, deadline_s, answered_s, self._after_miss))
        self._held_steps += 1
        if self._held_steps > _LONGEST_HOLD_STEPS + 1:
            idle = [0.0] * len(sense.wheel_rpm)
            self._held = replace(self._held, wheel_torque_n_m=idle, jet_torque_n_m=_NULL, may_fire=False)
        return replace(self._held, step=max(sense.step, self._next_step - 1))

    @property
    def _least_wait_s(self) -> float:
        """If the simulator is itself behind. No time is spent on a link that is down."""
        return 0.0 if self._held_steps > _LONGEST_HOLD_STEPS else _LEAST_WAIT_S

    def _exchange(self, sense: Sense, deadline_s: float) -> tuple[float | None, float | None]:
        """When this step was sent, and when it was answered."""
        if self._pending and self._pending.answer is None:
            self._link.wait(self._pending, min(deadline_s, time.monotonic() + self._least_wait_s))
        if self._pending and self._pending.answer is None:
            return None, None
        if self._pending:
            self._take(self._pending)
        sent_s = time.monotonic()
        while True:
            course, self._course_is_known = None if self._course_is_known else self._course, True
            request = replace(sense, step=self._next_step, course=course, after_miss=self._after_miss)
            self._pending = pending = self._link.post(request)
            self._next_step += 1
            if not self._link.wait(pending, deadline_s):
                return sent_s, None
            if self._take(pending):
                return sent_s, pending.answered_s
            if time.monotonic() > deadline_s:
                return sent_s, None

    def _take(self, pending: Pending) -> bool:
        """False if the controller has restarted, and needs the course."""
        self._pending, answer = None, actuation_for(pending)
        self._timekeeper.step_answered(pending.answered_s - pending.sent_s)
        if answer is None:
            self._course_is_known = False
            return False
        self._held, self._held_steps = answer, 0
        return True
