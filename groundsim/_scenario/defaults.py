"""Defaults that follow from other keys. Filling them in a second time changes nothing."""

import math

from msgspec.structs import replace

from groundsim._errors import BadInput
from groundsim._scenario.attitude import sized
from groundsim._scenario.propulsion import looked_up
from groundsim._scenario.schema import Power, Scenario, Spacecraft, Thruster, given
from groundsim._truth.constants import G0_M_S2

_DRY_SHARE = 0.1  # low enough not to bind where the user has set no limit
_KG_PER_M2 = 50.0
_EFFICIENCY = 0.6
_CHARGE_HOURS = 2.0


def with_defaults(scenario: Scenario) -> Scenario:
    if not scenario.thrusters:
        raise BadInput("the scenario needs one [[thrusters]].")
    thrusters, mass_kg = [_thruster(looked_up(each)) for each in scenario.thrusters], scenario.spacecraft.mass_kg
    return replace(
        scenario,
        spacecraft=_spacecraft(scenario.spacecraft),
        thrusters=thrusters,
        power=scenario.power and _power(scenario.power),
        attitude=scenario.attitude
        and sized(scenario.attitude, mass_kg, max(given(each.thrust_n) for each in thrusters)),
    )


def jet_power_w(thrust_n: float, isp_s: float) -> float:
    return thrust_n * isp_s * G0_M_S2 / 2


def _spacecraft(craft: Spacecraft) -> Spacecraft:
    return replace(
        craft,
        dry_mass_kg=craft.mass_kg * _DRY_SHARE if craft.dry_mass_kg is None else craft.dry_mass_kg,
        area_m2=craft.mass_kg / _KG_PER_M2 if craft.area_m2 is None else craft.area_m2,
    )


def _thruster(thruster: Thruster) -> Thruster:
    """As the whole thrust and the efficiency. The power follows from them, so it is not kept."""
    thrust_n, isp_s, efficiency = thruster.thrust_n, thruster.isp_s, thruster.efficiency
    if isp_s is None:
        raise BadInput("[[thrusters]] needs isp_s, or the name of a known thruster.")
    if thruster.power_kw is not None and thrust_n is not None:
        implied = jet_power_w(thrust_n, isp_s) / (thruster.power_kw * 1e3)
        if implied > 1 or not math.isclose(implied, efficiency or implied, rel_tol=0.01):
            raise BadInput(
                f"[[thrusters]] thrust_n, isp_s and power_kw imply an efficiency of {implied:.3g}, "
                + ("which is above 1." if implied > 1 else f"not {efficiency}. Leave one of them out.")
            )
        efficiency = implied
    elif thruster.power_kw is not None and efficiency is not None:
        thrust_n = efficiency * thruster.power_kw * 1e3 / jet_power_w(1.0, isp_s)
    elif thrust_n is None:
        raise BadInput("[[thrusters]] needs thrust_n, or both power_kw and efficiency.")
    return Thruster(
        thrust_n=thrust_n * (thruster.count or 1),
        isp_s=isp_s,
        efficiency=efficiency or _EFFICIENCY,
        until_perigee_altitude_km=thruster.until_perigee_altitude_km,
    )


def _power(power: Power) -> Power:
    return replace(power, charge_w=power.battery_wh / _CHARGE_HOURS) if power.charge_w is None else power
