"""Where the attitude controller runs: inside the simulator's compiled loop, or over the link, a step at a time."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from msgspec.structs import replace

from flightsw._attitude.control import Demand
from flightsw._attitude.controller import Controller
from flightsw.messages import Actuate, Course, Sense
from groundsim._attitude.history import WHEELS
from groundsim._attitude.loop import Stretch, actuate, run_loop, sense
from groundsim._errors import LinkFailure

_MOST_RESENDS = 10  # of one step, each to a flight app that has just restarted


class Home(Protocol):
    @property
    def failed_wheels(self) -> list[int]:
        """As the controller has found."""

    def steer(self, course: Course, stretch: Stretch) -> None:
        """Close the loop through every step of the stretch, which is all of the course or the next part of it."""


class InSimulator:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._course: Course | None = None

    @property
    def failed_wheels(self) -> list[int]:
        return self._controller.failed_wheels

    def steer(self, course: Course, stretch: Stretch) -> None:
        controller = self._controller
        if course is not self._course:
            self._course = course
            controller.follow(course, sense(stretch, 0))
        motor_n_m = np.empty(len(stretch.rotors))
        controller.memory = run_loop(
            stretch, controller.design, controller.reference, controller.memory, controller.wheels, motor_n_m
        )


class OverLink:
    """`ask` gives None if the controller needs the course, as it does after a restart."""

    def __init__(self, ask: Callable[[Sense], Actuate | None]) -> None:
        self.failed_wheels: list[int] = []
        self._ask, self._steps = ask, 0
        self._course: Course | None = None

    def steer(self, course: Course, stretch: Stretch) -> None:
        for step in range(len(stretch.errors)):
            reading, speeds_rpm = sense(stretch, step), stretch.history[step, WHEELS:]
            first, self._course = None if course is self._course else course, course
            sensed = Sense(step=self._steps, wheel_rpm=speeds_rpm.tolist(), course=first, **reading._asdict())
            answer = self._ask(sensed)
            while answer is None and sensed.step < self._steps + _MOST_RESENDS:
                answer = self._ask(sensed := replace(sensed, step=sensed.step + 1, course=course))
            if answer is None or len(answer.wheel_torque_n_m) != len(speeds_rpm):
                raise LinkFailure(f"the flight app did not answer step {self._steps} with a torque for each wheel")
            self.failed_wheels, self._steps = answer.failed_wheels, answer.step + 1
            demand = Demand(answer.jet_torque_n_m, answer.engine_shift_m, answer.may_fire)
            actuate(stretch, step, np.array(answer.wheel_torque_n_m), demand)
