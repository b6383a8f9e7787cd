"""What the truth is built from."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from flightsw.messages import Battery, Shadow, Vector
from groundsim._truth.clock import greenwich_deg
from groundsim._truth.forces import Forces

_DEGREE_AND_ORDER = {"8x8": (8, 8), "j2": (2, 0), "point": (0, 0)}


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The forces that act and the spacecraft as it really is, errors included."""

    epoch: datetime
    seed: int
    gravity: Literal["8x8", "j2", "point"]
    sun_moon: bool
    drag: bool
    solar_pressure: bool
    shadow: Shadow
    sun_direction: Vector | None  # holds the Sun still, at 1 au
    mass_kg: float
    dry_mass_kg: float
    area_m2: float
    drag_coefficient: float
    reflectivity: float  # 1 absorbs all light
    thrust_n: float
    isp_s: float
    thrust_bias: float  # a fraction, at the same specific impulse
    pointing_deg: float  # RMS angle between the commanded axis and the true one
    battery: Battery | None
    further_engines: tuple[tuple[float, float], ...] = ()  # the thrust_n and isp_s of each


def forces_of(conditions: Conditions) -> Forces:
    degree, order = _DEGREE_AND_ORDER[conditions.gravity]
    return Forces(
        degree=degree,
        order=order,
        greenwich_rad=math.radians(greenwich_deg(conditions.epoch)),
        sun_moon=conditions.sun_moon,
        drag_area_m2=float(conditions.area_m2 * conditions.drag_coefficient) if conditions.drag else 0.0,
        pressure_area_m2=float(conditions.area_m2 * conditions.reflectivity) if conditions.solar_pressure else 0.0,
    )
