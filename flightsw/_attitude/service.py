"""The controller's home over the link: one `Sense` in, one `Actuate` out."""

import math

import numpy as np

from flightsw._attitude.controller import Controller
from flightsw._attitude.estimator import Reading
from flightsw.messages import NO_COURSE, Actuate, Platform, Sense, Setup

_FASTEST_RAD_S = 1.0
_ROUNDING_S = 1e-3


class AttitudeService:
    """It is in no checkpoint. After a restart it asks for the course again, and goes on from what the sensors say.

    It then asks even if the step has one, so that a gap in the answered steps marks every restart in a recording.
    """

    def __init__(self, setup: Setup, platform: Platform, first_step: int = 0) -> None:
        self._platform, self._controller = platform, Controller(setup, platform)
        self._last: tuple[Sense, Actuate] | None = None
        self._first_step = first_step  # that it may answer

    def answer(self, sense: Sense) -> Actuate:
        """A repeated step gets the same answer. Raises ValueError, and changes nothing, for one that makes no sense."""
        if self._last and sense == self._last[0]:
            return self._last[1]
        if cause := self._refusal(sense):
            raise ValueError(cause)
        controller, reading = self._controller, Reading(sense.t_s, sense.hold_s, sense.attitude, sense.rate_rad_s)
        if sense.after_miss and self._last:  # the wheels did not get the torques that the controller remembers
            estimate = controller.memory.estimate._replace(t_s=sense.t_s, attitude=sense.attitude)
            controller.memory = controller.memory._replace(estimate=estimate)
        if sense.course:
            controller.follow(sense.course, reading)
        motor_n_m, demand = controller.step(reading, np.array(sense.wheel_rpm, float))
        answer = Actuate(
            step=sense.step,
            wheel_torque_n_m=motor_n_m.tolist(),
            jet_torque_n_m=demand.jet_n_m,
            engine_shift_m=demand.engine_shift_m,
            may_fire=demand.may_fire,
            failed_wheels=controller.failed_wheels,
        )
        self._last = sense, answer
        return answer

    def _refusal(self, sense: Sense) -> str:
        wheels, last = len(self._platform.wheel_axes), self._last and self._last[0]
        if sense.step < self._first_step:
            return NO_COURSE
        if last and not (sense.step > last.step and sense.t_s > last.t_s):
            return f"step {sense.step} does not come after step {last.step}"
        if len(sense.wheel_rpm) != wheels or max(map(abs, sense.wheel_rpm)) > 2.0 * self._platform.wheel_limit_rpm:
            return f"wheel_rpm needs {wheels} speeds that the wheels can reach"
        if abs(math.hypot(*sense.attitude) - 1.0) > 1e-6 or math.hypot(*sense.rate_rad_s) > _FASTEST_RAD_S:
            return f"attitude must be a unit quaternion, and rate_rad_s at most {_FASTEST_RAD_S:g}"
        if not 0.0 < sense.hold_s <= self._platform.step_s + _ROUNDING_S:
            return f"hold_s must be above 0, and at most the step of {self._platform.step_s:g} s"
        if sense.course:
            times_s = sense.course.profile.t_s
            return "" if times_s[0] <= sense.t_s < times_s[-1] else "the course does not cover the step"
        follows = last and (sense.after_miss or abs(sense.t_s - last.t_s - last.hold_s) < _ROUNDING_S)
        return "" if follows and sense.t_s < self._controller.until_s else NO_COURSE
