"""Orbit-averaged optimal control: the Hamiltonian, and the flow of states and costates that it generates.

Costs are in km/s. The Hamiltonian is that of a coast, with secular J2 and the arrays' dose, plus that of thrust.
"""

import math
from typing import NamedTuple

import numpy as np

from flightsw._kernels import kernel
from flightsw._orbit.constants import EARTH_KM
from flightsw._orbit.elements import Equinoctial, mean_motion_rad_s, radius_km, triad
from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Array
from flightsw._planner.thrusting import ThrustLaw, mean_thrust, nudged
from flightsw._radiation.dose import dose_rate, power_fraction, power_slope

# Columns of a point of the flow: five elements, then these.
PHASE, DELTA_V, COSTATE, PHASE_COSTATE, PRICE, DOSE, DOSE_COSTATE, WIDTH = 5, 6, 7, 12, 13, 14, 15, 16

_HANDOVER = 0.04  # the part of the perigee radius over which one engine fades into the next
_DOSE_NODES = 48


class Blend(NamedTuple):
    """How much of the real problem is switched on. Continuation moves these."""

    oblateness: float
    shade: float
    softness: float
    radiation: float = 0.0


class Craft(NamedTuple):
    """The spacecraft at the flow's start. Velocity change counts propellant, as if the model's engine had burnt it."""

    mass_kg: float
    stages: Array  # a row for each `Stage`
    dose: float


class _Coast(NamedTuple):
    """What goes on with the engine off, and its part of the Hamiltonian."""

    hamiltonian: float
    rates: Equinoctial
    phase_rad_s: float
    dose_rate: float


@kernel
def flow(model: Model, blend: Blend, craft: Craft, start: Array, start_s: float, span_s: float, steps: int) -> Array:
    """The point after each of `steps` equal Runge-Kutta steps, `start` first. NaN once the orbit opens."""
    points, step_s = np.empty((steps + 1, WIDTH)), span_s / steps
    stage, slope = start.copy(), np.zeros(WIDTH)
    for column in range(WIDTH):
        points[0, column] = points[1, column] = start[column]
    for step in range(steps):
        for part, weight in ((0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
            for column in range(WIDTH):
                stage[column] = points[step, column] + part * step_s * slope[column]
            rates_at(model, blend, craft, stage, start_s + (step + part) * step_s, slope)
            for column in range(WIDTH):
                before = points[step if part == 0.0 else step + 1, column]
                points[step + 1, column] = before + weight * step_s / 6.0 * slope[column]
    return points


@kernel
def rates_at(model: Model, blend: Blend, craft: Craft, point: Array, t_s: float, rates: Array) -> float:
    """Fill in Hamilton's equations at `point`, and return the Hamiltonian."""
    thrust_kn, thirst = _engine(model, craft, point)
    power = 1.0 + blend.radiation * (power_fraction(point[DOSE]) / power_fraction(craft.dose) - 1.0)
    push_km_s2 = thrust_kn * power / craft.mass_kg * math.exp(point[DELTA_V] / model.exhaust_km_s)
    orbit = Equinoctial(point[0], point[1], point[2], point[3], point[4])
    costate = Equinoctial(point[7], point[8], point[9], point[10], point[11])
    law = ThrustLaw(costate, point[PRICE] * thirst, blend.softness)
    thrust = mean_thrust(model, blend.shade, orbit, law, t_s)
    thrust_part = push_km_s2 * thrust.hamiltonian
    coast = _coast(model, blend, orbit, costate, point[PHASE_COSTATE], point[DOSE_COSTATE])
    for index in range(5):
        moved, step = nudged(orbit, index)
        beside = _coast(model, blend, moved, costate, point[PHASE_COSTATE], point[DOSE_COSTATE])
        rates[index] = coast.rates[index] + push_km_s2 * thrust.rates[index]
        rates[COSTATE + index] = (coast.hamiltonian - beside.hamiltonian) / step - push_km_s2 * thrust.gradient[index]
    rates[PHASE], rates[DELTA_V], rates[DOSE] = coast.phase_rad_s, push_km_s2 * thrust.duty * thirst, coast.dose_rate
    rates[PHASE_COSTATE] = 0.0
    rates[PRICE] = -thrust_part / model.exhaust_km_s if point[PRICE] > 0.0 else 0.0
    fading = blend.radiation * power_slope(point[DOSE]) / (power_fraction(craft.dose) * power)
    rates[DOSE_COSTATE] = -thrust_part * fading
    return coast.hamiltonian + thrust_part


@kernel
def _engine(model: Model, craft: Craft, point: Array) -> tuple[float, float]:
    """The thrust at this perigee, and its propellant per impulse over the model's. No costate sees the switch."""
    perigee = point[0] / (1.0 + math.hypot(point[1], point[2]))
    thrust_kn, flow_kg_s = model.thrust_kn, model.thrust_kn / model.exhaust_km_s
    for stage in range(len(craft.stages)):
        past = min(1.0, max(0.0, 0.5 + (perigee / (EARTH_KM + craft.stages[stage, 0]) - 1.0) / _HANDOVER))
        share = past * past * (3.0 - 2.0 * past)
        thrust_kn += share * (craft.stages[stage, 1] - thrust_kn)
        flow_kg_s += share * (craft.stages[stage, 1] / craft.stages[stage, 2] - flow_kg_s)
    return thrust_kn, flow_kg_s * model.exhaust_km_s / thrust_kn


@kernel
def _coast(
    model: Model, blend: Blend, orbit: Equinoctial, costate: Equinoctial, phase_costate: float, dose_costate: float
) -> _Coast:
    rates, phase_rad_s = _secular_rates(blend.oblateness * model.j2, orbit)
    dosing = _mean_dose_rate(orbit) if blend.radiation > 0.0 else 0.0
    turning = costate.f * rates.f + costate.g * rates.g + costate.h * rates.h + costate.k * rates.k
    return _Coast(turning + phase_costate * phase_rad_s + dose_costate * dosing, rates, phase_rad_s, dosing)


@kernel
def _mean_dose_rate(orbit: Equinoctial) -> float:
    """By the trapezoidal rule in true longitude, whose nodes crowd in time about the perigee, where the belt is."""
    cos_step, sin_step = math.cos(math.tau / _DOSE_NODES), math.sin(math.tau / _DOSE_NODES)
    cos_l, sin_l, dose, period = 1.0, 0.0, 0.0, 0.0
    for _ in range(_DOSE_NODES):
        radius = radius_km(orbit, cos_l, sin_l)
        dose += radius * radius * dose_rate(radius, triad(orbit, cos_l, sin_l).radial[2])
        period += radius * radius
        cos_l, sin_l = cos_l * cos_step - sin_l * sin_step, sin_l * cos_step + cos_l * sin_step
    return dose / period


@kernel
def _secular_rates(j2: float, orbit: Equinoctial) -> tuple[Equinoctial, float]:
    """The drift of the mean elements and of the mean longitude in a coast."""
    p, f, g, h, k = orbit
    motion, cos_i = mean_motion_rad_s(orbit), (1.0 - h * h - k * k) / (1.0 + h * h + k * k)
    scale = 0.75 * j2 * motion * (EARTH_KM / p) ** 2
    node = -2.0 * scale * cos_i
    perigee = node + scale * (5.0 * cos_i**2 - 1.0)
    anomaly = motion + scale * math.sqrt(1.0 - f * f - g * g) * (3.0 * cos_i**2 - 1.0)
    return Equinoctial(0.0, -g * perigee, f * perigee, -k * node, h * node), anomaly + perigee
