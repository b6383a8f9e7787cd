"""The true spacecraft in its true surroundings, flown one commanded profile at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Battery, Profile, Vector
from groundsim._truth.boundaries import CONICAL, CYLINDRICAL, NO_SHADOW, REENTRY_ALTITUDE_KM
from groundsim._truth.clock import tt_days
from groundsim._truth.conditions import Conditions, forces_of
from groundsim._truth.constants import DAY_S, EARTH_RATE_RAD_S, G0_M_S2
from groundsim._truth.engine import Engine, Stores
from groundsim._truth.flight import (
    COLUMNS,
    ESCAPE,
    EXHAUSTED,
    FLYING,
    REENTRY,
    ROW_GAP_S,
    Craft,
    Knots,
    World,
    ending_at,
    fly_knots,
    row_of,
)
from groundsim._truth.integrator import Motion
from groundsim._truth.kepler import circle_deg
from groundsim._truth.knots import knots_of
from groundsim._truth.pointing import draw_wander
from groundsim._truth.sky import tabulate_sky
from groundsim._truth.vectors import blend, unit

__all__ = ["COLUMNS", "SavedTruth", "Truth", "body_columns"]

_SHADOWS = {"conical": CONICAL, "cylindrical": CYLINDRICAL, "none": NO_SHADOW}
_ENDINGS = {
    FLYING: "",
    REENTRY: f"the altitude fell under {REENTRY_ALTITUDE_KM:.0f} km",
    EXHAUSTED: "the propellant is exhausted",
    ESCAPE: "the spacecraft reached escape speed",
}
_NO_BATTERY = Battery(usable_wh=0.0, engine_w=0.0, charge_w=0.0)
_TABULATED_AHEAD_DAYS = 8


class SavedTruth(NamedTuple):
    """All that a truth under the same conditions needs to fly on exactly."""

    craft: Craft
    delta_v_km_s: float
    refuelled_kg: float
    power_fraction: float


class Truth:
    """The spacecraft's true state.

    Two factors scale thrust and mass flow alike: `thrust_factor` for faults, where 0 is a dead thruster, and
    `power_fraction` for what is left of the arrays.
    """

    def __init__(self, conditions: Conditions, position_km: Vector, velocity_km_s: Vector) -> None:
        self.thrust_factor = 1.0
        self.power_fraction = 1.0
        self.refuelled_kg = 0.0  # in all
        self._conditions = conditions
        self._engines = ((conditions.thrust_n, conditions.isp_s), *conditions.further_engines)
        self._selected = 0
        self._delta_v_km_s = 0.0
        self._forces = forces_of(conditions)
        self._tabulate(0.0, 0.0)
        motion = Motion(0.0, _floats(position_km), _floats(velocity_km_s))
        stores = Stores(float(conditions.mass_kg), self._engine().capacity_wh)
        ending = ending_at(self._world, motion, False)
        self._craft = Craft(motion, stores, unit(motion.velocity_km_s), ROW_GAP_S, ending)

    def fly(self, profile: Profile) -> NDArray[np.float64]:
        """Fly from the first knot, which is now, to the last, or until the flight ends.

        Returns rows of `COLUMNS` up to that moment but without it: the next profile or `last_row` supplies its row.
        """
        if self.ended:
            return np.empty((0, len(COLUMNS)))
        return self.follow(knots_of(profile, self.t_s))

    def follow(self, knots: Knots) -> NDArray[np.float64]:
        """As `fly`, along knots that are known to be sound."""
        engine, before_kg = self._engine(), self.mass_kg
        self._craft, rows = fly_knots(self.world_until(knots.t_s[-1]), engine, knots, self._craft)
        self._delta_v_km_s += 1e-3 * engine.exhaust_m_s * math.log(before_kg / self.mass_kg)
        return rows

    def preview(self, knots: Knots) -> NDArray[np.float64]:
        """The rows that `follow` would give, and one for where it would end. Nothing is flown."""
        craft, rows = fly_knots(self.world_until(knots.t_s[-1]), self._engine(), knots, self._craft)
        return np.concatenate((rows, [row_of(craft.motion, craft.stores.mass_kg, 0.0, craft.axis)]))

    def impulse(self, delta_v_km_s: Vector, isp_s: float) -> NDArray[np.float64]:
        """A chemical burn, which is cut short if the tank runs dry. Returns the rows just before it and just after."""
        wanted_km_s, exhaust_km_s = math.hypot(*delta_v_km_s), 1e-3 * isp_s * G0_M_S2
        if not (math.isfinite(wanted_km_s) and 0 < isp_s < math.inf):
            raise ValueError("an impulse needs a finite delta-v and a positive specific impulse")
        if self.ended:
            return np.empty((0, len(COLUMNS)))
        before, craft, dry_kg = self.last_row(), self._craft, float(self._conditions.dry_mass_kg)
        left_km_s = exhaust_km_s * math.log(self.mass_kg / dry_kg) if dry_kg > 0 else math.inf
        share = left_km_s / wanted_km_s if wanted_km_s > left_km_s else 1.0
        motion = craft.motion._replace(velocity_km_s=blend(1.0, self.velocity_km_s, share, _floats(delta_v_km_s)))
        stores = craft.stores._replace(mass_kg=max(self.mass_kg * math.exp(-wanted_km_s / exhaust_km_s), dry_kg))
        self._craft = craft._replace(motion=motion, stores=stores, ending=ending_at(self._world, motion, share < 1))
        self._delta_v_km_s += share * wanted_km_s
        return np.array([before, self.last_row()])

    def refuel(self) -> float:
        """Fill the tank to what it held at the epoch. Returns the mass that was added."""
        full_kg, craft = float(self._conditions.mass_kg), self._craft
        added_kg = full_kg - self.mass_kg
        self._craft = craft._replace(stores=craft.stores._replace(mass_kg=full_kg))
        self.refuelled_kg += added_kg
        return added_kg

    def saved(self) -> SavedTruth:
        return SavedTruth(self._craft, self._delta_v_km_s, self.refuelled_kg, self.power_fraction)

    def restore(self, saved: SavedTruth) -> None:
        self._craft, self._delta_v_km_s, self.refuelled_kg, self.power_fraction = saved
        self._tabulate(self.t_s, self.t_s)

    def world_until(self, end_s: float) -> World:
        """The surroundings, with tables that reach from now to `end_s`."""
        if end_s > self._tabulated_s:
            self._tabulate(self.t_s, end_s)
        return self._world

    def last_row(self) -> NDArray[np.float64]:
        """The present state with the engine off. Before any flight the axis lies along the velocity."""
        return np.array(row_of(self._craft.motion, self.mass_kg, 0.0, self._craft.axis))

    @property
    def engine(self) -> int:
        """Which engine fires: 0 is the first, and the further ones follow."""
        return self._selected

    @engine.setter
    def engine(self, index: int) -> None:
        if not 0 <= index < len(self._engines):
            raise ValueError(f"there is no engine {index}: they are numbered from 0 to {len(self._engines) - 1}")
        self._selected = index

    @property
    def t_s(self) -> float:
        return self._craft.motion.t_s

    @property
    def position_km(self) -> Vector:
        return self._craft.motion.position_km

    @property
    def velocity_km_s(self) -> Vector:
        return self._craft.motion.velocity_km_s

    @property
    def mass_kg(self) -> float:
        return self._craft.stores.mass_kg

    @property
    def battery_wh(self) -> float | None:
        """Usable charge left, or None without a battery."""
        return None if self._conditions.battery is None else self._craft.stores.battery_wh

    @property
    def delta_v_km_s(self) -> float:
        return self._delta_v_km_s

    @property
    def longitude_deg(self) -> float:
        """East of Greenwich, in [0, 360)."""
        x, y, _ = self.position_km
        return circle_deg(math.atan2(y, x) - self._forces.greenwich_rad - EARTH_RATE_RAD_S * self.t_s)

    @property
    def ended(self) -> str:
        """Why the flight cannot go on, or empty while it can."""
        return _ENDINGS[self._craft.ending]

    def _tabulate(self, start_s: float, end_s: float) -> None:
        """Replace the tables with ones that cover this span, so that memory does not grow with the run."""
        conditions = self._conditions
        first_day, last_day = int(start_s / DAY_S), int(end_s / DAY_S) + _TABULATED_AHEAD_DAYS
        sky = tabulate_sky(tt_days(conditions.epoch), first_day, last_day, conditions.sun_direction)
        wander = draw_wander(conditions.seed, conditions.pointing_deg, first_day, last_day)
        self._world = World(self._forces, _SHADOWS[conditions.shadow], sky, wander)
        self._tabulated_s = last_day * DAY_S

    def _engine(self) -> Engine:
        conditions, battery = self._conditions, self._conditions.battery or _NO_BATTERY
        thrust_n, isp_s = self._engines[self._selected]
        return Engine(
            thrust_n=float(thrust_n * (1 + conditions.thrust_bias) * self.thrust_factor * self.power_fraction),
            exhaust_m_s=isp_s * G0_M_S2,
            dry_mass_kg=float(conditions.dry_mass_kg),
            capacity_wh=float(battery.usable_wh),
            engine_w=float(battery.engine_w),
            charge_w=float(battery.charge_w),
        )


def body_columns(wheels: int) -> tuple[str, ...]:
    """Of the rows of a flight with a rigid body."""
    return (*COLUMNS, "qw", "qx", "qy", "qz", *(f"wheel_{number}_rpm" for number in range(1, wheels + 1)))


def _floats(vector: Vector) -> Vector:
    x, y, z = vector
    return float(x), float(y), float(z)
