"""Rules that tie several keys together: what makes an orbit possible, a target well defined, and a request flyable."""

import math

from msgspec.structs import replace

from flightsw._guidance.names import LAW_NAMES, target_refusal
from groundsim._errors import BadInput
from groundsim._scenario.attachments import law_file
from groundsim._scenario.attitude import check_attitude
from groundsim._scenario.commands import check_arguments, order_of
from groundsim._scenario.faults import check_fault
from groundsim._scenario.keys import suggestion
from groundsim._scenario.propulsion import check_propulsion
from groundsim._scenario.schema import GEO_KM, Instruction, Orbit, Scenario, altitudes_km, given

_LOWEST_PERIGEE_KM = 100.0
HIGHEST_APOGEE_KM = 300_000.0  # beyond this the Moon is no longer a perturbation
HIGHEST_INCLINATION_DEG = 175.0  # equinoctial elements are singular at 180
_SLOT_A_KM = 50.0  # from GEO: a drift of 0.64 degrees a day
_SLOT_E = 0.01


def check_rules(scenario: Scenario) -> None:
    """Raises BadInput for the first rule that a scenario, with its defaults filled in, breaks."""
    check_orbit(scenario.orbit)
    _check_target(scenario)
    _check_spacecraft(scenario)
    check_propulsion(scenario)
    check_attitude(scenario)
    _check_guidance(scenario)
    _check_environment(scenario)
    _check_ground(scenario)
    for fault in scenario.faults:
        check_fault(fault, scenario)
    for command in scenario.commands:
        check_command(command, scenario)


def check_command(command: Instruction, scenario: Scenario) -> None:
    """Only its form. Whether it can be obeyed when it comes is for the flight app to say."""
    try:
        check_arguments(command)
        if command.target:
            _check_target(replace(scenario, target=command.target))
        if command.law is not None:
            _check_law("law", command.law)
        order_of(command, 0, scenario)
    except BadInput as problem:
        raise BadInput(f"[[commands]] {command.kind} on day {command.day:g}: {problem}") from None


def check_orbit(orbit: Orbit, named: str = "") -> None:
    """`named` opens a message about elements that are not the scenario's own."""
    pairs = (("perigee_altitude_km", "apogee_altitude_km"), ("a_km", "e"))
    keys = tuple(key for pair in pairs for key in pair if getattr(orbit, key) is not None)
    if keys not in pairs:
        raise BadInput(
            "[orbit] needs either perigee_altitude_km and apogee_altitude_km, or a_km and e, or file. "
            f"It has {', '.join(keys) or 'none of them'}."
        )
    if orbit.a_km is None:
        low_km, high_km = given(orbit.perigee_altitude_km), given(orbit.apogee_altitude_km)
        if high_km < low_km:
            raise BadInput(f"orbit.apogee_altitude_km ({high_km:g}) is below orbit.perigee_altitude_km ({low_km:g}).")
    else:
        low_km, high_km = orbit.altitudes_km()
    named = named or f"[orbit] {' and '.join(keys)} put"
    if low_km <= _LOWEST_PERIGEE_KM:
        raise BadInput(f"{named} the perigee at {low_km:.6g} km altitude. It must be above {_LOWEST_PERIGEE_KM:g} km.")
    _check_reach(named, high_km)
    _check_inclination("orbit", orbit.i_deg)


def _check_target(scenario: Scenario) -> None:
    target, floor_km = scenario.target, scenario.limits.perigee_floor_km
    if not target.elements():
        raise BadInput(f"[target] names no element. For GEO, leave it out or give a_km = {GEO_KM:g}, e = 0, i_deg = 0.")
    if target.a_km is not None:
        low_km, high_km = altitudes_km(target.a_km, target.e or 0.0)
        if low_km < floor_km:
            raise BadInput(
                f"[target] a_km and e put the perigee at {low_km:.6g} km altitude, "
                f"under limits.perigee_floor_km ({floor_km:g}). a_km counts from Earth's centre."
            )
        _check_reach("[target] a_km and e put", high_km)
    _check_inclination("target", target.i_deg or 0.0)
    for angle in ("raan_deg", "argp_deg"):
        if angle in target.elements() and target.i_deg == 0:
            raise BadInput(f"target.{angle} has no meaning with i_deg = 0: an equatorial orbit has no node.")
    if target.argp_deg is not None and target.e == 0:
        raise BadInput("target.argp_deg has no meaning with e = 0: a circular orbit has no perigee.")
    synchronous = target.a_km is not None and abs(target.a_km - GEO_KM) <= _SLOT_A_KM
    if target.longitude_deg is not None and not (synchronous and target.e is not None and target.e <= _SLOT_E):
        raise BadInput(
            f"target.longitude_deg needs a geosynchronous [target]: a_km within {_SLOT_A_KM:g} of {GEO_KM:g}, "
            f"and e at most {_SLOT_E:g}. An element that is left out of the table is free."
        )


def _check_spacecraft(scenario: Scenario) -> None:
    mass_kg, dry_mass_kg = scenario.spacecraft.mass_kg, given(scenario.spacecraft.dry_mass_kg)
    if dry_mass_kg > mass_kg:
        raise BadInput(f"spacecraft.dry_mass_kg ({dry_mass_kg:g}) is above spacecraft.mass_kg ({mass_kg:g}).")


def _check_guidance(scenario: Scenario) -> None:
    guidance, max_days = scenario.guidance, scenario.simulation.max_days
    _check_law("guidance.law", guidance.law)
    if refusal := target_refusal(guidance.law, scenario.target):
        raise BadInput(f"{refusal}.")
    if guidance.objective == "propellant" and guidance.flight_days is None:
        raise BadInput('guidance.objective = "propellant" needs guidance.flight_days, the time allowed.')
    if guidance.objective != "propellant" and guidance.flight_days is not None:
        raise BadInput('guidance.flight_days needs guidance.objective = "propellant". To stop early, use --days.')
    if (guidance.flight_days or 0.0) > max_days:
        raise BadInput(f"guidance.flight_days is beyond simulation.max_days ({max_days:g}).")
    if (guidance.objective == "weighted") != (guidance.weights is not None):
        raise BadInput('guidance.objective = "weighted" and [guidance.weights] need each other.')
    weighs_damage = guidance.objective == "damage" or (guidance.weights and guidance.weights.power_percent)
    if weighs_damage and not scenario.environment.radiation:
        raise BadInput("guidance.objective weighs damage to the arrays, which needs environment.radiation = true.")
    needs_a_plan = {
        f'guidance.objective = "{guidance.objective}"': guidance.objective != "time",
        "target.longitude_deg": scenario.target.longitude_deg is not None,
        "limits.avoid_ring": scenario.limits.avoid_ring,
        "guidance.first_plan": guidance.first_plan is not None,
        'guidance.horizon = "transfer"': guidance.horizon == "transfer",
    }
    for request, asked in needs_a_plan.items():
        if asked and guidance.law != "replan":
            raise BadInput(f'{request} needs guidance.law = "replan": "{guidance.law}" does not look ahead.')


def _check_law(key: str, law: str) -> None:
    if law in LAW_NAMES:
        return
    source, colon, function = law.rpartition(":")
    if not colon and not law.endswith(".py"):
        raise BadInput(f'{key} "{law}" is unknown. {suggestion(law, LAW_NAMES)}')
    file = law_file(law)
    if not (function.isidentifier() and (file or all(part.isidentifier() for part in source.split(".")))):
        raise BadInput(f'{key} "{law}" must read "module:function" or "file.py:function".')
    if file and not file.is_file():
        raise BadInput(f"{key} names the file {file}, which does not exist.")


def _check_environment(scenario: Scenario) -> None:
    environment = scenario.environment
    if environment.sun_direction is not None and math.hypot(*environment.sun_direction) < 1e-9:
        raise BadInput("environment.sun_direction has no length. Give a direction, such as [-1, 0, 0].")


def _check_ground(scenario: Scenario) -> None:
    if not scenario.ground.od and scenario.gnss is None:
        raise BadInput("ground.od = false leaves nothing to navigate by. Add a [gnss] table.")
    names = [station.name for station in scenario.stations]
    for name in names:
        if not name.strip():
            raise BadInput("a [[stations]] has an empty name.")
        if names.count(name) > 1:
            raise BadInput(f'two [[stations]] are named "{name}".')
    for key in ("od_needs_contact", "uplink_needs_contact"):
        if getattr(scenario.ground, key) and not names:
            raise BadInput(f"ground.{key} needs at least one [[stations]].")


def _check_reach(named: str, apogee_km: float) -> None:
    if apogee_km > HIGHEST_APOGEE_KM:
        raise BadInput(f"{named} the apogee at {apogee_km:.0f} km altitude. The most is {HIGHEST_APOGEE_KM:g} km.")


def _check_inclination(table: str, i_deg: float) -> None:
    if i_deg > HIGHEST_INCLINATION_DEG:
        raise BadInput(
            f"{table}.i_deg ({i_deg:g}) must be at most {HIGHEST_INCLINATION_DEG:g}: "
            "the flight app's equinoctial elements are singular at 180 degrees."
        )
