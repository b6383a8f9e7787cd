"""Optimal thrust averaged over a revolution: its part of the Hamiltonian, and the derivatives of that.

Thrust points along the primer vector. With a price on velocity change, the throttle is Kalabić's: it minimises
price * throttle * (1 - softness * (1 - throttle)) - primer * throttle, which is the least-energy law at a softness of 1
and on-off at 0. Without a price it is full, for least time. Both are optimal, so derivatives may hold them fixed.
"""

import math
from typing import NamedTuple

from flightsw._kernels import inlined, kernel
from flightsw._orbit.constants import MU_KM3_S2
from flightsw._orbit.elements import Equinoctial, shifted, wrapped
from flightsw._orbit.gauss import element_rates, primer_rtn
from flightsw._orbit.model import Model
from flightsw._orbit.sky import sun_km
from flightsw._orbit.vectors import Vec3, dot, scaled, unit
from flightsw._planner.eclipse import eccentric_longitude_rad, outage_rad

_PRIMER_FLOOR = 0.01  # rounds the corner that the primer's length has at zero
_DIFFERENCE = 1e-7


class ThrustLaw(NamedTuple):
    costate: Equinoctial
    price: float
    softness: float


class MeanThrust(NamedTuple):
    """For an engine of unit acceleration."""

    hamiltonian: float
    rates: Equinoctial  # the Hamiltonian's derivatives by the costates
    gradient: Equinoctial  # and by the elements
    duty: float


@kernel
def mean_thrust(model: Model, shade: float, orbit: Equinoctial, law: ThrustLaw, t_s: float) -> MeanThrust:
    """Over the arc that has power. Its ends move with the orbit, which Leibniz's rule adds to the gradient."""
    sun, dusk, dawn = (0.0, 0.0, 0.0), 0.0, 0.0
    if model.shadow and shade > 0.0:
        sun = unit(sun_km(model, t_s))
        dusk, dawn = outage_rad(model, shade, orbit, sun)
    mean = _over_arc(orbit, law, dawn, dusk + math.tau)
    if dusk == dawn:
        return mean
    gradient, at_dusk, at_dawn = mean.gradient, _per_radian(orbit, law, dusk), _per_radian(orbit, law, dawn)
    for index in range(5):
        moved, step = nudged(orbit, index)
        other_dusk, other_dawn = outage_rad(model, shade, moved, sun)
        gained = at_dusk * wrapped(other_dusk - dusk) - at_dawn * wrapped(other_dawn - dawn)
        gradient = shifted(gradient, _direction(index), gained / step)
    return MeanThrust(mean.hamiltonian, mean.rates, gradient, mean.duty)


@kernel
def nudged(orbit: Equinoctial, index: int) -> tuple[Equinoctial, float]:
    """The orbit with one element moved, for a finite difference; and how far."""
    step = _DIFFERENCE * (orbit.p_km if index == 0 else 1.0)
    return shifted(orbit, _direction(index), step), step


@kernel
def _direction(index: int) -> Equinoctial:
    return Equinoctial(
        1.0 * (index == 0), 1.0 * (index == 1), 1.0 * (index == 2), 1.0 * (index == 3), 1.0 * (index == 4)
    )


@kernel
def _over_arc(orbit: Equinoctial, law: ThrustLaw, from_rad: float, to_rad: float) -> MeanThrust:
    """By the midpoint rule in eccentric longitude, between two true longitudes that the gradient holds fixed."""
    f, g, nodes = orbit.f, orbit.g, 64 if law.price > 0.0 else 32
    first = eccentric_longitude_rad(f, g, from_rad)
    width = (eccentric_longitude_rad(f, g, to_rad) - first) / nodes
    cos_step, sin_step = math.cos(width), math.sin(width)
    cos_f, sin_f = math.cos(first + 0.5 * width), math.sin(first + 0.5 * width)
    roundness = 1.0 - f * f - g * g
    squash, hamiltonian, duty = 1.0 / (1.0 + math.sqrt(roundness)), 0.0, 0.0
    rates = gradient = Equinoctial(0.0, 0.0, 0.0, 0.0, 0.0)
    for _ in range(nodes):
        radius, lag = 1.0 - f * cos_f - g * sin_f, squash * (f * sin_f - g * cos_f)
        cos_l, sin_l = (cos_f - f + g * lag) / radius, (sin_f - g - f * lag) / radius
        axis, throttle, cost = _best_thrust(orbit, law, cos_l, sin_l)
        share = radius * (width / math.tau)  # of the period
        if throttle > 0.0:
            rates = shifted(rates, element_rates(orbit, cos_l, sin_l, axis), share * throttle)
            gradient = shifted(gradient, _gauss_gradient(orbit, cos_l, sin_l, law.costate, axis), share * throttle)
            dwell = Equinoctial(0.0, 3.0 * f + 2.0 * radius * cos_l, 3.0 * g + 2.0 * radius * sin_l, 0.0, 0.0)
            gradient = shifted(gradient, dwell, -share * cost * (1.0 / roundness))
            hamiltonian, duty = hamiltonian + share * cost, duty + share * throttle
        cos_f, sin_f = cos_f * cos_step - sin_f * sin_step, sin_f * cos_step + cos_f * sin_step
    return MeanThrust(hamiltonian, rates, gradient, duty)


@kernel
def _per_radian(orbit: Equinoctial, law: ThrustLaw, longitude_rad: float) -> float:
    """The mean Hamiltonian's density in true longitude."""
    cos_l, sin_l, roundness = math.cos(longitude_rad), math.sin(longitude_rad), 1.0 - orbit.f**2 - orbit.g**2
    dwell = roundness * math.sqrt(roundness) / (math.tau * (1.0 + orbit.f * cos_l + orbit.g * sin_l) ** 2)
    return dwell * _best_thrust(orbit, law, cos_l, sin_l)[2]


@inlined
def _best_thrust(orbit: Equinoctial, law: ThrustLaw, cos_l: float, sin_l: float) -> tuple[Vec3, float, float]:
    """The axis, the throttle, and the Hamiltonian that they give."""
    primer, price = primer_rtn(orbit, cos_l, sin_l, law.costate), law.price
    length = math.sqrt(dot(primer, primer) + _PRIMER_FLOOR**2)
    throttle = min(1.0, max(0.0, 0.5 + (length - price) * (0.5 / (price * law.softness)))) if price > 0.0 else 1.0
    return scaled(1.0 / length, primer), throttle, throttle * (price * (1.0 - law.softness * (1.0 - throttle)) - length)


@inlined
def _gauss_gradient(orbit: Equinoctial, cos_l: float, sin_l: float, costate: Equinoctial, axis: Vec3) -> Equinoctial:
    """The derivative of costate . B axis by the elements, at a fixed true longitude."""
    p, f, g, h, k = orbit
    radial, transverse, normal = axis
    w = 1.0 + f * cos_l + g * sin_l
    scale, value = math.sqrt(p / MU_KM3_S2) / w, -dot(primer_rtn(orbit, cos_l, sin_l, costate), axis)
    in_plane = radial * (costate.f * sin_l - costate.g * cos_l) + transverse * (costate.f * cos_l + costate.g * sin_l)
    by_w, twist = scale * in_plane - value / w, normal * (h * sin_l - k * cos_l)
    apsides, tilt = f * costate.g - g * costate.f, costate.h * cos_l + costate.k * sin_l
    return Equinoctial(
        value * (0.5 / p) + scale * 2.0 * costate.p_km * transverse,
        by_w * cos_l + scale * (transverse * costate.f + twist * costate.g),
        by_w * sin_l + scale * (transverse * costate.g - twist * costate.f),
        scale * normal * (h * tilt + sin_l * apsides),
        scale * normal * (k * tilt - cos_l * apsides),
    )
