"""One case as a row of runs.csv. Nothing in it depends on where or when the case was flown."""

import math
from typing import Any, NamedTuple

from msgspec import Struct

from groundsim._run.margins import Margin, limits_of
from groundsim._run.summary import Summary
from groundsim._scenario.schema import Scenario

Row = dict[str, Any]
"""By column. One that is absent does not apply."""

_FINALS = ("a_km", "e", "i_deg", "longitude_deg")
_ANGLES = ("i_deg", "raan_deg", "argp_deg", "true_anomaly_deg")
_TAKING_THRUST = {"thruster_out", "thrust_scale"}


class Cost(NamedTuple):
    """CPU times are those of the simulator and of the flight app's processes together."""

    cpu_s: float = 0.0
    plan_cpu_s: float = 0.0
    wall_s: float = 0.0


class Result(Struct, frozen=True):
    seed: int
    row: Row
    cost: Cost


def columns_of(scenario: Scenario) -> list[str]:
    return [
        *("seed", "outcome", "flight_days", "propellant_kg", "passed", "reason", "delta_v_km_s"),
        *("plan_days", "over_plan_percent"),
        *(f"final_{name}" for name in _FINALS),
        *(f"worst_{name}" for name in limits_of(scenario)),
        *("replans", "replans_refused", "faults", "fault_kinds", "thrust_fault"),
        *_inputs(scenario),
    ]


def row_of(case: Scenario, summary: Summary, margins: list[Margin], replans: list[bool]) -> Row:
    """`replans` says of each whether it was accepted."""
    reasons = [summary.reason] if summary.outcome == "failed" else []
    reasons += [f"a limit is broken: {margin}" for margin in margins if margin.broken]
    struck = [fault.kind for fault in case.faults if fault.day <= summary.flight_days]
    row = {
        "seed": case.seed,
        "outcome": summary.outcome,
        "flight_days": summary.flight_days,
        "propellant_kg": summary.propellant_kg,
        "passed": int(not reasons),
        "reason": "; ".join(reasons),
        "delta_v_km_s": summary.delta_v_km_s,
        **{f"final_{name}": getattr(summary.final, name) for name in _FINALS},
        **{f"worst_{margin.name}": round(margin.worst, 4) for margin in margins},
        "replans": len(replans),
        "replans_refused": replans.count(False),
        "faults": len(struck),
        "fault_kinds": " ".join(sorted(set(struck))),
        "thrust_fault": int(not _TAKING_THRUST.isdisjoint(struck)),
        **_inputs(case),
    }
    return {name: value for name, value in row.items() if not isinstance(value, float) or math.isfinite(value)}


def unflown_row(seed: int, reason: str) -> Row:
    return {"seed": seed, "outcome": "failed", "flight_days": 0.0, "propellant_kg": 0.0, "passed": 0, "reason": reason}


def with_plan(row: Row, plan_days: float) -> Row:
    excess = {"over_plan_percent": round(100 * (row["flight_days"] / plan_days - 1), 4)} if plan_days else {}
    return row | {"plan_days": plan_days} | excess


def _inputs(case: Scenario) -> Row:
    perigee_km, apogee_km = case.orbit.altitudes_km()
    return {
        "epoch": case.epoch.isoformat().replace("+00:00", "Z"),
        "perigee_altitude_km": round(perigee_km, 6),
        "apogee_altitude_km": round(apogee_km, 6),
        **{name: getattr(case.orbit, name) for name in _ANGLES},
        "mass_kg": case.spacecraft.mass_kg,
        "thrust_bias": case.errors.thrust_bias,
        "isp_s": case.thrusters[0].isp_s,
        "od_position_m": case.errors.od_position_m,
        "pointing_deg": case.errors.pointing_deg,
    }
