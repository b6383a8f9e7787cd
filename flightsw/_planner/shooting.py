"""The averaged transfer as a boundary-value problem, solved by shooting on the initial costates."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from flightsw._orbit.constants import DAY_S, EARTH_RAD_S, MU_KM3_S2
from flightsw._orbit.model import Model
from flightsw._orbit.vectors import Array
from flightsw._planner.averaged import (
    COSTATE,
    DELTA_V,
    DOSE,
    DOSE_COSTATE,
    PHASE,
    PHASE_COSTATE,
    PRICE,
    WIDTH,
    Blend,
    Craft,
    flow,
    rates_at,
)
from flightsw._planner.goal import Goal
from flightsw._planner.roots import find_root
from flightsw._radiation.dose import KNEE_DOSE, power_slope

_ROUGHER = 3  # times the step, for a first Jacobian
_TYPICAL_DOSE = KNEE_DOSE


@dataclass(frozen=True)
class Reference:
    """An extremal of the averaged problem, as points of `averaged.flow` at equal steps in time."""

    t_s: Array
    points: Array
    blend: Blend
    craft: Craft

    @property
    def priced(self) -> bool:
        """Whether propellant has a price, so that the engine may coast."""
        return bool(self.points[0, PRICE] > 0.0)

    @property
    def span_s(self) -> float:
        return float(self.t_s[-1] - self.t_s[0])

    @property
    def delta_v_km_s(self) -> float:
        return float(self.points[-1, DELTA_V])

    @property
    def drift_rad(self) -> float:
        """The final mean longitude less Earth's turn since the epoch, unwrapped."""
        return float(self.points[-1, PHASE] - EARTH_RAD_S * self.t_s[-1])

    def at(self, t_s: float) -> Array:
        place = float(np.interp(t_s, self.t_s, np.arange(len(self.t_s))))
        below = min(int(place), len(self.t_s) - 2) if math.isfinite(place) else 0
        point: Array = self.points[below] + (place - below) * (self.points[below + 1] - self.points[below])
        return point

    def hamiltonian(self, model: Model, t_s: float, dose: bool = True) -> float:
        point = self.at(t_s)
        point[DOSE_COSTATE] *= dose
        return rates_at(model, self.blend, self.craft, point, t_s, np.zeros(WIDTH))

    def worth_km_s2(self, model: Model) -> float:
        """The cost that one more second for the transfer would save."""
        return float(EARTH_RAD_S * self.points[-1, PHASE_COSTATE]) - self.hamiltonian(model, self.t_s[-1])

    def propellant_kg(self, model: Model) -> float:
        return -self.craft.mass_kg * math.expm1(-self.delta_v_km_s / model.exhaust_km_s)

    def price_per_kg(self, model: Model) -> float:
        """At the end, in km/s."""
        return float(self.points[-1, PRICE]) * model.exhaust_km_s / (self.craft.mass_kg - self.propellant_kg(model))


@dataclass(frozen=True)
class Shot:
    """Where a search starts: a point whose costates count, and a span."""

    point: Array
    span_s: float

    @classmethod
    def of(cls, reference: Reference) -> "Shot":
        return cls(reference.points[0], reference.span_s)

    def but(self, column: int, value: float) -> "Shot":
        point = self.point.copy()
        point[column] = value
        return replace(self, point=point)


@dataclass(frozen=True)
class Transfer:
    """From mean elements to a goal: in least time, or with least propellant if `span_s` is given."""

    model: Model
    goal: Goal
    start: Array  # five elements and the mean longitude
    start_s: float
    craft: Craft
    blend: Blend
    span_s: float | None = None
    drift_rad: float | None = None  # to end with, as in `Reference`
    damage: float = 0.0  # what the whole of the arrays' power is worth: in seconds or, with a span, in kilograms
    tolerance: float = 2e-5  # of the misses, relative to what the engine can do in the span

    @property
    def speed_km_s(self) -> float:
        return math.sqrt(MU_KM3_S2 / self.start[0])

    @property
    def push_km_s2(self) -> float:
        return self.model.thrust_kn / self.craft.mass_kg

    def solve(self, shot: Shot, most_jacobians: int = 8) -> Reference | None:
        """The extremal near `shot`."""
        steps, latest = self._steps(shot), list[Reference]()

        def residual(unknowns: Array) -> Array:
            latest[:] = [self._fly(unknowns, shot, steps)]
            return self._residual(latest[0], unknowns)

        def rough(unknowns: Array) -> Array:
            return self._residual(self._fly(unknowns, shot, steps // _ROUGHER), unknowns)

        root = find_root(residual, self._unknowns(shot), self.tolerance, most_jacobians, rough)
        return None if root is None else latest[0]

    def fly(self, shot: Shot) -> Reference:
        return self._fly(self._unknowns(shot), shot, self._steps(shot))

    def _steps(self, shot: Shot) -> int:
        changeable = (self.model.shadow and self.blend.shade) or self.blend.radiation or len(self.craft.stages)
        step_days = 2.0 if changeable else 4.0
        return min(max(math.ceil((self.span_s or shot.span_s) / DAY_S / step_days), 20), 300)

    def _units(self, shot: Shot) -> Array:
        """Of the costates of the elements and the phase: each gives a primer vector of length near 1."""
        turns_rad = (self.span_s or shot.span_s) * self.speed_km_s / self.start[0]
        units: Array = np.array([0.5 / self.start[0], 0.5, 0.5, 2.0, 2.0, 1.0 / (1.0 + turns_rad)])
        return self.speed_km_s * units

    @property
    def _dose_unit(self) -> float:
        """Of the dose's costate."""
        return -self.speed_km_s * power_slope(self.craft.dose + _TYPICAL_DOSE)

    @property
    def _costates(self) -> int:
        return 5 if self.drift_rad is None else 6

    def _unknowns(self, shot: Shot) -> Array:
        """The logarithm of the span or of the price; the costates, scaled to length 1; and the dose's, if any."""
        costates = (shot.point[COSTATE:PRICE] / self._units(shot))[: self._costates]
        length = float(np.linalg.norm(costates)) or 1.0
        first = math.log(shot.point[PRICE] / length) if self.span_s else 0.0
        dose = [shot.point[DOSE_COSTATE] / (length * self._dose_unit)] if self.blend.radiation else []
        return np.concatenate([[first], costates / length, dose])

    def _fly(self, unknowns: Array, shot: Shot, steps: int) -> Reference:
        point, count = np.zeros(WIDTH), self._costates
        point[:DELTA_V], point[DOSE] = self.start, self.craft.dose
        point[COSTATE : COSTATE + count] = unknowns[1 : 1 + count] * self._units(shot)[:count]
        point[PRICE] = math.exp(unknowns[0]) if self.span_s else 0.0
        point[DOSE_COSTATE] = unknowns[-1] * self._dose_unit if self.blend.radiation else 0.0
        span_s = self.span_s or shot.span_s * math.exp(unknowns[0])
        points = flow(self.model, self.blend, self.craft, point, self.start_s, span_s, steps)
        return Reference(self.start_s + span_s * (np.arange(steps + 1) / steps), points, self.blend, self.craft)

    def _residual(self, flown: Reference, unknowns: Array) -> Array:
        end, costates = flown.points[-1], unknowns[1 : 1 + self._costates]
        # Misses count relative to what the engine can do in the span, so that short transfers converge as far.
        reach = min(1.0, self.push_km_s2 * flown.span_s / self.speed_km_s)
        parts: list[ArrayLike] = [self.goal.misses(end) / reach, [0.5 * (costates @ costates - 1.0)]]
        if not self.goal.active.all():
            parts.append(self._free_costate(end))
        if self.drift_rad is not None:
            turns_rad = flown.span_s * self.speed_km_s / self.start[0]
            parts.append([(flown.drift_rad - self.drift_rad) / (reach * (1.0 + turns_rad))])
        if self.blend.radiation:
            worth = flown.price_per_kg(self.model) if self.span_s else flown.worth_km_s2(self.model)
            wanted = -self.blend.radiation * self.damage * worth * power_slope(end[DOSE])
            parts.append([(end[DOSE_COSTATE] - wanted) / self._dose_unit])
        return np.concatenate(parts)

    def _free_costate(self, end: Array) -> Array:
        """Transversality: the part of the final costate along which the goal does not care."""
        scales = np.array([end[0], 1.0, 1.0, 1.0, 1.0])
        normals, costate = (self.goal.jacobian(end) * scales).T, end[COSTATE:PHASE_COSTATE] * scales / self.speed_km_s
        if not (np.isfinite(normals).all() and np.isfinite(costate).all()):
            return np.full(5, math.nan)
        free: Array = costate - normals @ np.linalg.lstsq(normals, costate)[0]
        return free
