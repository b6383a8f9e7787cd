"""Split a scenario in two: what is true, and what the flight app is allowed to know."""

import math
from itertools import pairwise

import msgspec
from msgspec.structs import replace

from flightsw import messages
from groundsim._scenario.attachments import catalogue_of, first_plan_of
from groundsim._scenario.attitude import platform_of
from groundsim._scenario.defaults import jet_power_w
from groundsim._scenario.schema import Scenario, given
from groundsim._truth.clock import greenwich_deg, tt_days
from groundsim._truth.conditions import Conditions


def flight_setup(scenario: Scenario) -> messages.Setup:
    """The data sheet and the sigmas, but no bias, no seed and no state."""
    craft, thruster = scenario.spacecraft, scenario.thrusters[0]
    environment, errors = scenario.environment, scenario.errors
    return messages.Setup(
        epoch_tt_days=tt_days(scenario.epoch),
        greenwich_deg=greenwich_deg(scenario.epoch),
        vehicle=messages.Vehicle(
            mass_kg=craft.mass_kg,
            dry_mass_kg=given(craft.dry_mass_kg),
            area_m2=given(craft.area_m2),
            drag_coefficient=craft.drag_coefficient,
            thrust_n=given(thruster.thrust_n),
            isp_s=_believed_isp_s(given(thruster.isp_s), scenario),
            battery=_battery(scenario),
            later_engines=[
                replace(each, isp_s=_believed_isp_s(each.isp_s, scenario)) for each in _later_engines(scenario)
            ],
        ),
        target=msgspec.convert(scenario.target, messages.Target, from_attributes=True),
        guidance=msgspec.convert(scenario.guidance, messages.Guidance, from_attributes=True),
        limits=msgspec.convert(scenario.limits, messages.Limits, from_attributes=True),
        environment=messages.Environment(
            oblateness=environment.gravity != "point",
            tesserals=environment.gravity == "8x8",
            sun_moon=environment.sun_moon,
            drag=environment.drag,
            solar_pressure=environment.solar_pressure,
            shadow=environment.shadow,
            sun_direction=_sun_direction(scenario),
            radiation=environment.radiation,
        ),
        accuracy=messages.Accuracy(
            od_interval_s=errors.od_interval_h * 3600,
            od_position_m=errors.od_position_m,
            od_velocity_m_s=errors.od_velocity_m_s,
            pointing_deg=errors.pointing_deg,
            burn_fraction=errors.burn_fraction,
            burn_pointing_deg=errors.burn_pointing_deg,
            ground_fixes=scenario.ground.od,
        ),
        operations=_operations(scenario),
        first_plan=first_plan_of(scenario),
        chemical=msgspec.convert(scenario.chemical, messages.Chemical | None, from_attributes=True),
        platform=platform_of(scenario.attitude) if scenario.attitude else None,
    )


def true_conditions(scenario: Scenario) -> Conditions:
    craft, thruster = scenario.spacecraft, scenario.thrusters[0]
    environment, errors = scenario.environment, scenario.errors
    return Conditions(
        epoch=scenario.epoch,
        seed=scenario.seed,
        gravity=environment.gravity,
        sun_moon=environment.sun_moon,
        drag=environment.drag,
        solar_pressure=environment.solar_pressure,
        shadow=environment.shadow,
        sun_direction=_sun_direction(scenario),
        mass_kg=craft.mass_kg,
        dry_mass_kg=given(craft.dry_mass_kg),
        area_m2=given(craft.area_m2),
        drag_coefficient=craft.drag_coefficient,
        reflectivity=craft.reflectivity,
        thrust_n=given(thruster.thrust_n),
        isp_s=given(thruster.isp_s),
        thrust_bias=errors.thrust_bias,
        pointing_deg=0.0 if scenario.attitude else errors.pointing_deg,  # a body has it in its star tracker
        battery=_battery(scenario),
        further_engines=tuple((each.thrust_n, each.isp_s) for each in _later_engines(scenario)),
    )


def _believed_isp_s(true_isp_s: float, scenario: Scenario) -> float:
    scale = scenario.errors.onboard_isp_scale
    return true_isp_s if scale == 1.0 else round(true_isp_s * scale, 6)


def _later_engines(scenario: Scenario) -> list[messages.Engine]:
    return [
        messages.Engine(
            from_perigee_altitude_km=given(before.until_perigee_altitude_km),
            thrust_n=given(after.thrust_n),
            isp_s=given(after.isp_s),
        )
        for before, after in pairwise(scenario.thrusters)
    ]


def _operations(scenario: Scenario) -> messages.Operations:
    stations = msgspec.convert(scenario.stations, list[messages.Station], from_attributes=True)
    if (screening := scenario.screening) is None:
        return messages.Operations(stations=stations)
    return messages.Operations(
        stations=stations,
        catalogue=catalogue_of(scenario),
        keep_away_km=screening.keep_away_km,
        report_within_km=screening.report_within_km,
    )


def _sun_direction(scenario: Scenario) -> messages.Vector | None:
    if scenario.environment.sun_direction is None:
        return None
    x, y, z = scenario.environment.sun_direction
    length = math.hypot(x, y, z)
    return x / length, y / length, z / length


def _battery(scenario: Scenario) -> messages.Battery | None:
    power, thruster = scenario.power, scenario.thrusters[0]
    if power is None or power.battery_wh == 0:
        return None
    return messages.Battery(
        usable_wh=power.battery_wh * power.depth_of_discharge,
        engine_w=jet_power_w(given(thruster.thrust_n), given(thruster.isp_s)) / given(thruster.efficiency),
        charge_w=given(power.charge_w),
    )
