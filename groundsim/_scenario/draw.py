"""The one case of a dispersed scenario that its seed stands for."""

import math
import zlib
from datetime import timedelta

import numpy as np
from msgspec.structs import replace

from groundsim._errors import BadInput
from groundsim._faults.drawing import ALL, applicable, draw_faults, refusal
from groundsim._formats.times import YEARS
from groundsim._scenario.dispersion import Dispersion, Spread
from groundsim._scenario.keys import suggestion
from groundsim._scenario.rules import HIGHEST_APOGEE_KM, HIGHEST_INCLINATION_DEG, check_rules
from groundsim._scenario.schema import Errors, Fault, Orbit, Scenario, given
from groundsim._scenario.soak import YEAR_DAYS
from groundsim._truth.constants import DAY_S

_STREAM = 31  # keeps these draws apart from others of the same seed
_CUT_OFF = 3.0  # sigmas
_TRIES = 1000
_MOST_FAULTS = 5000  # more would not fit in a scenario file
_ABOVE_FLOOR_KM = 25.0  # J2 alone moves an osculating perigee by up to 20 km


def drawn(scenario: Scenario) -> Scenario:
    """It has no [dispersion] table left, so it is never drawn from twice."""
    if (spreads := scenario.dispersion) is None:
        return scenario
    _check(spreads, scenario)
    dice, craft = _Dice(scenario.seed, spreads), scenario.spacecraft
    isp_scale = dice.near("isp_fraction", 1.0)
    case = replace(
        scenario,
        dispersion=None,
        epoch=scenario.epoch + timedelta(seconds=int(DAY_S * spreads.epoch_days * dice.of("epoch_days").random())),
        orbit=_orbit(dice, scenario.orbit, scenario.limits.perigee_floor_km),
        spacecraft=replace(craft, mass_kg=dice.near("mass_kg", craft.mass_kg, max(given(craft.dry_mass_kg), 0.1), 1e7)),
        thrusters=[replace(each, isp_s=round(given(each.isp_s) * isp_scale, 9)) for each in scenario.thrusters],
        errors=_errors(dice, scenario.errors, isp_scale),
        faults=[*scenario.faults, *_faults(spreads, scenario)],
    )
    try:
        check_rules(case)
    except BadInput as problem:
        raise BadInput(f"[dispersion] is too wide: with seed {scenario.seed}, {problem}") from None
    return case


class _Dice:
    """Each key has a stream of its own, so a change to one spread leaves the other draws as they were."""

    def __init__(self, seed: int, spreads: Dispersion) -> None:
        self._seed, self._spreads = seed, spreads

    def of(self, key: str) -> np.random.Generator:
        return np.random.default_rng([self._seed, _STREAM, zlib.crc32(key.encode())])

    def near(self, key: Spread, nominal: float, least: float = -math.inf, most: float = math.inf) -> float:
        """A draw outside the bounds is thrown again. They give way to a nominal value that is itself outside."""
        if not (spread := getattr(self._spreads, key)):
            return nominal
        draws = self.of(key)
        for _ in range(_TRIES):
            offset = draws.uniform(-1.0, 1.0) if key in self._spreads.uniform else draws.standard_normal()
            value: float = round(nominal + spread * offset, 6)
            if abs(offset) <= _CUT_OFF and min(least, nominal) <= value <= max(most, nominal):
                return value
        return nominal

    def factor(self, key: str) -> float:
        return round(math.pow(getattr(self._spreads, key), self.of(key).uniform(-1.0, 1.0)), 4)


def _orbit(dice: _Dice, orbit: Orbit, floor_km: float) -> Orbit:
    nominal_km = orbit.altitudes_km()
    low_km = dice.near("perigee_altitude_km", nominal_km[0], floor_km + _ABOVE_FLOOR_KM, HIGHEST_APOGEE_KM)
    high_km = dice.near("apogee_altitude_km", nominal_km[1], floor_km + _ABOVE_FLOOR_KM, HIGHEST_APOGEE_KM)
    if (low_km, high_km) != nominal_km:
        lowest_km, highest_km = sorted((round(low_km, 6), round(high_km, 6)))
        orbit = replace(orbit, a_km=None, e=None, perigee_altitude_km=lowest_km, apogee_altitude_km=highest_km)
    i_deg = dice.near("i_deg", orbit.i_deg, -HIGHEST_INCLINATION_DEG, HIGHEST_INCLINATION_DEG)
    # The same ellipse and place, with the other node as the ascending one or the other apse as the perigee.
    node_deg, apse_deg = 180.0 * (i_deg < 0), 180.0 * (high_km < low_km)
    return replace(
        orbit,
        i_deg=abs(i_deg),
        raan_deg=_wrapped(dice.near("raan_deg", orbit.raan_deg) + node_deg),
        argp_deg=_wrapped(dice.near("argp_deg", orbit.argp_deg) + node_deg + apse_deg),
        true_anomaly_deg=_wrapped(dice.near("true_anomaly_deg", orbit.true_anomaly_deg) + apse_deg),
    )


def _wrapped(angle_deg: float) -> float:
    return angle_deg if 0 <= angle_deg < 360 else round(angle_deg % 360, 6)


def _errors(dice: _Dice, errors: Errors, isp_scale: float) -> Errors:
    od, pointing = dice.factor("od_error_factor"), dice.factor("pointing_error_factor")
    return replace(
        errors,
        thrust_bias=dice.near("thrust_fraction", errors.thrust_bias, -0.99, 1.0),
        onboard_isp_scale=errors.onboard_isp_scale / isp_scale,
        od_position_m=min(round(od * errors.od_position_m, 9), 1e5),
        od_velocity_m_s=min(round(od * errors.od_velocity_m_s, 12), 100.0),
        pointing_deg=min(round(pointing * errors.pointing_deg, 9), 30.0),
    )


def _faults(spreads: Dispersion, scenario: Scenario) -> list[Fault]:
    kinds = applicable(ALL, scenario) if spreads.fault_kinds is None else spreads.fault_kinds
    return draw_faults(scenario.seed, kinds, spreads.faults_per_year, 0.0, scenario.simulation.max_days)


def _check(spreads: Dispersion, scenario: Scenario) -> None:
    for kind in spreads.fault_kinds or ():
        if kind not in ALL:
            raise BadInput(f'dispersion.fault_kinds has "{kind}", which is unknown. {suggestion(kind, ALL)}')
        if why := refusal(kind, scenario):
            raise BadInput(f'dispersion.fault_kinds has "{kind}", which {why}')
    if spreads.fault_kinds and not spreads.faults_per_year:
        raise BadInput("dispersion.fault_kinds needs dispersion.faults_per_year, their rate. For none, unset it.")
    if spreads.faults_per_year * scenario.simulation.max_days / YEAR_DAYS > _MOST_FAULTS:
        raise BadInput(f"dispersion.faults_per_year gives over {_MOST_FAULTS} faults. Lower it or simulation.max_days.")
    if (scenario.epoch + timedelta(days=spreads.epoch_days)).year > YEARS[-1]:
        raise BadInput(f"dispersion.epoch_days takes the epoch past the year {YEARS[-1]}.")
    if spreads.epoch_days and (scenario.guidance.first_plan or any(each.plan for each in scenario.commands)):
        raise BadInput("dispersion.epoch_days cannot move a flight with an uplinked plan, whose dates are fixed.")
