"""Refuse a set-up that cannot be flown, and say why."""

import math
from collections.abc import Collection, Iterator

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from flightsw._executive.situation import PLANNER_LAW
from flightsw._guidance.names import LAW_NAMES, target_refusal
from flightsw._navigation.fixes import FURTHEST_KM
from flightsw._orbit.constants import EARTH_KM
from flightsw.messages import Chemical, Setup, Target

_POSITIVE = (
    "pacing.speed",
    "vehicle.mass_kg",
    "vehicle.thrust_n",
    "vehicle.isp_s",
    "vehicle.battery.engine_w",
    "vehicle.later_engines.thrust_n",
    "vehicle.later_engines.isp_s",
    "chemical.isp_s",
    "chemical.max_burn_km_s",
    "target.a_km",
    "target.tolerance.",
    "guidance.flight_days",
    "guidance.cycle_days",
    "limits.slew_deg_h",
    "limits.body_rate_deg_h",
    "accuracy.od_interval_s",
    "platform.step_s",
    "platform.wheel_inertia_kg_m2",
    "platform.wheel_torque_n_m",
    "platform.wheel_limit_rpm",
    "platform.panel_limit_deg",
)
_NOT_NEGATIVE = (
    "vehicle.",
    "target.e",
    "target.i_deg",
    "guidance.",
    "limits.",
    "accuracy.",
    "chemical.max_trims",
    "platform.jet",
    "platform.engine",
)
_MOST_BURNS, _MOST_TRIMS, _LONGEST_COAST_DEG = 10, 50, 36000.0


def admit(setup: Setup, user_laws: Collection[str] = ()) -> None:
    """Raises ValueError with the first cause for refusal."""
    for cause in _causes(setup, user_laws):
        raise ValueError(cause)


def _causes(setup: Setup, user_laws: Collection[str]) -> Iterator[str]:
    yield from _number_causes(setup)
    yield from _platform_causes(setup)
    if (vehicle := setup.vehicle).dry_mass_kg > vehicle.mass_kg:
        yield f"vehicle.dry_mass_kg ({vehicle.dry_mass_kg}) is above vehicle.mass_kg ({vehicle.mass_kg})"
    yield from _target_causes(setup.target)
    if setup.chemical:
        yield from _chemical_causes(setup.chemical)
    yield from _law_causes(setup, user_laws)


def _number_causes(setup: Setup) -> Iterator[str]:
    for name, value in _numbers(setup):
        if not math.isfinite(value):
            yield f"{name} is {value}; it must be finite"
        if name.startswith(_POSITIVE) and value <= 0.0:
            yield f"{name} is {value}; it must be positive"
        if name.startswith(_NOT_NEGATIVE) and value < 0.0:
            yield f"{name} is {value}; it must not be negative"


def _platform_causes(setup: Setup) -> Iterator[str]:
    if setup.platform:
        from flightsw._attitude.admission import platform_refusal  # a flight with no body loads none of that package

        if cause := platform_refusal(setup.platform):
            yield f"platform.{cause}"
        if setup.chemical and (setup.chemical.burns or setup.chemical.finish == "chemical"):
            yield "chemical burns cannot be flown with a platform: nothing turns the body to aim them"


def _target_causes(target: Target) -> Iterator[str]:
    if all(value is None for name, value in asdict(target).items() if name != "tolerance"):
        yield "the target leaves every element free; name at least one"
    if (target.e or 0.0) >= 1.0:
        yield f"target.e is {target.e}; it must be below 1"
    if (target.i_deg or 0.0) >= 180.0:
        yield f"target.i_deg is {target.i_deg}; the onboard elements need it below 180"
    if target.a_km is not None and target.a_km * (1.0 - (target.e or 0.0)) < EARTH_KM + 100.0:
        yield "the target's perigee is below 100 km"
    if (target.a_km or 0.0) * (1.0 + (target.e or 0.0)) > FURTHEST_KM:
        yield f"the target's apogee is beyond {FURTHEST_KM:.0f} km, where Earth no longer holds it"


def _law_causes(setup: Setup, user_laws: Collection[str]) -> Iterator[str]:
    target, guidance = setup.target, setup.guidance
    laws = sorted({PLANNER_LAW, *LAW_NAMES, *user_laws})
    if guidance.law not in laws and ":" in guidance.law:
        yield f'the law "{guidance.law}" is not registered; start the flight app with --law {guidance.law}'
    if guidance.law not in laws:
        yield f'guidance.law is "{guidance.law}"; the laws are {", ".join(laws)}'
    if guidance.law == PLANNER_LAW and guidance.objective == "propellant" and guidance.flight_days is None:
        yield 'guidance.objective = "propellant" needs guidance.flight_days'
    if cause := target_refusal(guidance.law, target):
        yield cause
    if guidance.law != PLANNER_LAW and target.longitude_deg is not None:
        yield f'the law "{guidance.law}" cannot steer to target.longitude_deg; use "{PLANNER_LAW}"'
    if guidance.law != PLANNER_LAW and setup.limits.avoid_ring:
        yield f'the law "{guidance.law}" cannot keep limits.avoid_ring; use "{PLANNER_LAW}"'


def _chemical_causes(chemical: Chemical) -> Iterator[str]:
    if len(chemical.burns) > _MOST_BURNS or chemical.max_trims > _MOST_TRIMS:
        yield f"there may be at most {_MOST_BURNS} chemical burns and {_MOST_TRIMS} trims"
    for number, burn in enumerate(chemical.burns, start=1):
        if not 0.0 <= burn.coast_deg <= _LONGEST_COAST_DEG:
            yield f"chemical burn {number} has coast_deg {burn.coast_deg}; it must be from 0 to {_LONGEST_COAST_DEG:g}"
        if math.hypot(*burn.delta_v_km_s) > chemical.max_burn_km_s + 1e-9:
            yield f"chemical burn {number} is above chemical.max_burn_km_s ({chemical.max_burn_km_s})"


def _numbers(record: Struct, prefix: str = "") -> Iterator[tuple[str, float]]:
    for name, value in asdict(record).items():
        if isinstance(value, Struct):
            yield from _numbers(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and isinstance(value[0], Struct):
            yield from (number for each in value for number in _numbers(each, f"{prefix}{name}."))
        elif isinstance(value, tuple):
            yield from ((prefix + name, component) for component in np.ravel(value).tolist())
        elif isinstance(value, int | float):
            yield prefix + name, value
