"""Where each transfer goes, and how long it may take. All is drawn from the seed and the transfer's number."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from groundsim._scenario.schema import GEO_KM, Scenario, Target, given
from groundsim._scenario.soak import Soak, TransferKind
from groundsim._truth.constants import DAY_S, EARTH_GM_KM3_S2, EARTH_RADIUS_KM, G0_M_S2

_STREAM = 50  # keeps these draws apart from others of the same seed
_GRAVEYARD_KM = 300.0
_LOWEST_PERIGEE_KM = 600.0  # altitude: a lowering stays out of the air
_HIGHEST_APOGEE_KM = 150_000.0  # and a raise away from the Moon
_MOST_OF_SPEED = 0.1
_MOST_OF_TANK = 0.2  # from the highest to the lowest is twice this, and the coast adds to it
_TILT_SHARE = 0.4  # of the delta-v, at most
_FIRST_ROUND_COAST = 0.1  # so that every kind of work is met early
_HOLD_HOURS = (1.0, 24.0)
_PATIENCE, _SPARE_DAYS = 4.0, 30.0


class Leg(NamedTuple):
    kind: TransferKind
    target: Target
    allowed_days: float  # of sound thrust
    hold: tuple[float, float] | None  # the days after its start at which thrust is inhibited, and resumed


class Itinerary:
    """Transfers go out from home, which is the target of the first. They are numbered from 2."""

    def __init__(self, scenario: Scenario, soak: Soak) -> None:
        self._scenario, self._soak = scenario, soak
        self._round = _clear_of_ring(soak.transfers) if scenario.limits.avoid_ring else soak.transfers
        laws = {scenario.guidance.law, *(command.law for command in scenario.commands if command.law)}
        self._can_relocate = laws == {"replan"}  # no feedback law steers to a slot

    def is_in_first_round(self, number: int) -> bool:
        return number <= len(self._round) + 1

    def coast_days(self, number: int) -> float:
        """After that transfer."""
        days = _between(self._draws(number, 0), self._soak.coast_days)
        return days * _FIRST_ROUND_COAST if self.is_in_first_round(number + 1) else days

    def leg(self, number: int, home: Target, state: Mapping[str, float], push_km_s2: float) -> Leg:
        """`state` is the true one, and `push_km_s2` is what the engine now gives with a full tank."""
        draws, kind = self._draws(number, 1), self._round[(number - 2) % len(self._round)]
        delta_v_km_s = min(
            push_km_s2 * DAY_S * _between(draws, self._soak.thrust_days),
            _MOST_OF_SPEED * _speed_km_s(given(home.a_km)),
            _MOST_OF_TANK * self._tank_km_s(),
        )
        if kind == "relocate" and not (self._can_relocate and _is_geostationary(home)):
            kind = "return"
        target = self._target(kind, home, delta_v_km_s, draws)
        days = _thrust_days(state, target, push_km_s2)
        hold_day = days * float(draws.uniform(0.05, 0.5))
        hold = hold_day, hold_day + float(draws.uniform(*_HOLD_HOURS)) / 24.0
        guidance = self._scenario.guidance
        firing = (1.0 - max(guidance.efficiency_threshold, guidance.relative_efficiency_threshold)) ** 2
        allowed_days = _PATIENCE * days / firing + _SPARE_DAYS
        return Leg(kind, target, allowed_days, hold if draws.random() < self._soak.hold_share else None)

    def _target(self, kind: TransferKind, home: Target, delta_v_km_s: float, draws: np.random.Generator) -> Target:
        a_km, e = given(home.a_km), home.e or 0.0
        if kind == "return":
            return home
        if kind == "relocate":
            return replace(home, longitude_deg=round(float(draws.uniform(0.0, 360.0)), 2))
        away = replace(home, longitude_deg=None)
        if kind == "graveyard":
            return replace(away, a_km=a_km + _GRAVEYARD_KM)
        speed_km_s, tilt = _speed_km_s(a_km), float(draws.uniform(0.0, _TILT_SHARE))
        if home.i_deg is not None:
            turn_deg = math.degrees(2.0 / math.pi * tilt * delta_v_km_s / speed_km_s)  # Edelbaum
            away = replace(away, i_deg=round(home.i_deg + math.copysign(turn_deg, 90.0 - home.i_deg), 3))
        change_km_s = math.sqrt(1.0 - tilt**2) * delta_v_km_s * (-1.0 if kind == "raise" else 1.0)
        lowest_km = (EARTH_RADIUS_KM + max(_LOWEST_PERIGEE_KM, self._scenario.limits.perigee_floor_km + 100.0)) / (
            1.0 - e
        )
        wanted_km = round(EARTH_GM_KM3_S2 / (speed_km_s + change_km_s) ** 2, 1)
        return replace(away, a_km=min(max(wanted_km, min(lowest_km, a_km)), max(_HIGHEST_APOGEE_KM / (1.0 + e), a_km)))

    def _tank_km_s(self) -> float:
        craft, isp_s = self._scenario.spacecraft, min(given(each.isp_s) for each in self._scenario.thrusters)
        return 1e-3 * isp_s * G0_M_S2 * math.log(craft.mass_kg / given(craft.dry_mass_kg))

    def _draws(self, number: int, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self._scenario.seed, _STREAM, number, purpose])


def home_of(target: Target, state: Mapping[str, float]) -> Target:
    """A size or shape that the target left free is the one it was reached with. Node and perigee drift, so are free."""
    a_km = round(state["a_km"], 1) if target.a_km is None else target.a_km
    e = round(state["e"], 4) if target.e is None else target.e
    return replace(target, a_km=a_km, e=e, raan_deg=None, argp_deg=None)


def _clear_of_ring(kinds: list[TransferKind]) -> list[TransferKind]:
    """No spiral passes from one side of the ring to the other without crossing it, so it stops at home on the way."""
    side, stopping = {"raise": 1, "graveyard": 1, "lower": -1}, []
    for kind, following in zip(kinds, [*kinds[1:], kinds[0]], strict=True):
        stopping.append(kind)
        if side.get(kind, 0) * side.get(following, 0) < 0:
            stopping.append("return")
    return stopping


def _between(draws: np.random.Generator, bounds: tuple[float, float]) -> float:
    return draws.uniform(min(bounds), max(bounds))


def _is_geostationary(target: Target) -> bool:
    return abs(given(target.a_km) - GEO_KM) <= 10.0 and given(target.e) <= 0.001 and (target.i_deg or 0.0) <= 1.0


def _speed_km_s(a_km: float) -> float:
    return math.sqrt(EARTH_GM_KM3_S2 / a_km)


def _thrust_days(state: Mapping[str, float], target: Target, push_km_s2: float) -> float:
    """Each element changed on its own, and then half a turn of longitude."""
    speed_km_s = _speed_km_s(min(state["a_km"], given(target.a_km)))
    tilt_rad = 0.0 if target.i_deg is None else math.radians(abs(state["i_deg"] - target.i_deg))
    delta_v_km_s = abs(_speed_km_s(state["a_km"]) - _speed_km_s(given(target.a_km)))
    delta_v_km_s += speed_km_s * (math.pi / 2.0 * tilt_rad + 2.0 / 3.0 * abs(state["e"] - given(target.e)))
    drift_s = 0.0 if target.longitude_deg is None else 2.0 * math.sqrt(math.pi * GEO_KM / (3.0 * push_km_s2))
    return (delta_v_km_s / push_km_s2 + drift_s) / DAY_S
