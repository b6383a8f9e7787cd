"""The true body and its controller, flown along given profiles with perfect navigation and no flight app."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from flightsw._attitude.control import Demand
from flightsw._attitude.controller import Controller
from flightsw.messages import Accuracy, Course, Environment, Frame, Limits, Platform, Profile, Setup, Target, Vehicle
from groundsim._attitude.hardware import Hardware
from groundsim._attitude.homes import Home, InSimulator
from groundsim._attitude.loop import Stretch, actuate
from groundsim._attitude.sensors import Sensors
from groundsim._attitude.spacecraft import Spacecraft
from groundsim._truth.clock import greenwich_deg, tt_days
from groundsim._truth.conditions import Conditions
from groundsim._truth.kepler import to_state
from groundsim._truth.vectors import ZERO
from groundsim._truth.world import Truth
from validation.truth_rig import TWO_BODY

_UP, _OUT = math.sqrt(1 / 3), math.sqrt(2 / 3)

HARDWARE = Hardware(
    inertia_kg_m2=((9000, 150, -80), (150, 8000, 60), (-80, 60, 3000)),
    step_s=1,
    wheel_axes=[(_UP, _OUT, 0), (_UP, 0, _OUT), (_UP, -_OUT, 0), (_UP, 0, -_OUT)],
    wheel_inertia_kg_m2=0.15,
    wheel_torque_n_m=0.4,
    wheel_limit_rpm=4000,
    jet_torque_n_m=0.4,
    engine_travel_m=0.03,
    thrust_offset_m=(0, 0.004, -0.003),
    pressure_centre_m=(0.05, 0.02, 0.03),
    panel_limit_deg=15,
    tracker_arcsec=10,
    gyro_deg_sqrt_h=0.003,
    gyro_bias_deg_h=0.3,
)
CONDITIONS = replace(TWO_BODY, mass_kg=4000, thrust_n=0.895, area_m2=80, sun_direction=(1, 0, 0))
PERIGEE, APOGEE = (to_state(24522, 0.72, 28.5, 0, 0, anomaly_deg) for anomaly_deg in (0, 180))


def platform_of(hardware: Hardware, inertia_scale: float = 1.0) -> Platform:
    told = vars(hardware) | {"inertia_kg_m2": (inertia_scale * np.array(hardware.inertia_kg_m2)).tolist()}
    return msgspec.convert(told, Platform)


def setup_of(conditions: Conditions = CONDITIONS, slew_deg_h: float | None = None) -> Setup:
    return Setup(
        epoch_tt_days=tt_days(conditions.epoch),
        greenwich_deg=greenwich_deg(conditions.epoch),
        vehicle=msgspec.convert(conditions, Vehicle, from_attributes=True),
        target=Target(),
        limits=Limits(slew_deg_h=slew_deg_h),
        environment=Environment(oblateness=False, sun_moon=False, sun_direction=conditions.sun_direction),
        accuracy=Accuracy(pointing_deg=conditions.pointing_deg),
    )


class Rig:
    def __init__(
        self,
        hardware: Hardware = HARDWARE,
        conditions: Conditions = CONDITIONS,
        start: tuple[Any, Any] = APOGEE,
        *,
        platform: Platform | None = None,
        slew_deg_h: float | None = None,
        home: Callable[[Controller], Home] = InSimulator,
    ) -> None:
        self.truth = Truth(replace(conditions, pointing_deg=0), *start)
        self.controller = Controller(setup_of(conditions, slew_deg_h), platform or platform_of(hardware))
        sensors = Sensors(hardware, conditions.seed, conditions.pointing_deg)
        self.craft = Spacecraft(self.truth, hardware, sensors, home(self.controller))

    def fly(self, spans_s: ArrayLike, axes: ArrayLike, firing: bool = True, frame: Frame = "inertial") -> NDArray[Any]:
        """One profile from now. Returns its rows, with the columns' names."""
        truth, times_s = self.truth, (self.truth.t_s + np.cumsum(np.append(0.0, spans_s))).tolist()
        units = [(x, y, z) for x, y, z in (axes / np.linalg.norm(axes, axis=1, keepdims=True)).tolist()]
        profile = Profile(frame=frame, t_s=times_s, axis=units, firing=[firing] * (len(units) - 1))
        rows = self.craft.fly(
            profile, Course(profile=profile, position_km=truth.position_km, velocity_km_s=truth.velocity_km_s)
        )
        return rows.view([(name, float) for name in self.craft.columns])[:, 0]

    def hold(self, span_s: float, axis: ArrayLike, firing: bool = True, frame: Frame = "inertial") -> NDArray[Any]:
        return self.fly([span_s], [axis, axis], firing, frame)


@dataclass(frozen=True)
class OpenLoop:
    """In place of a controller: each leg is a number of steps, and the motor torques that hold through them."""

    legs: list[tuple[int, list[float]]]
    failed_wheels: list[int] = field(default_factory=list)

    def steer(self, course: Course, stretch: Stretch) -> None:
        motors_n_m = (np.array(torques, float) for steps, torques in self.legs for _ in range(steps))
        for step, motor_n_m in enumerate(motors_n_m):
            actuate(stretch, step, motor_n_m, Demand(ZERO, ZERO, False))
