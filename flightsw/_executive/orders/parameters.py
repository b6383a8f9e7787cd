"""The parameter table: the thresholds that an operator may change in flight."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any


def _parameter(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"low": low, "high": high, "meaning": meaning})


@dataclass(frozen=True)
class Parameters:
    dead_thrust_scale: float = _parameter(0.1, 0.01, 0.4, "Below this thrust scale the thruster is dead")
    weak_thrust_scale: float = _parameter(0.9, 0.4, 1.0, "Below this thrust scale the thruster is weak")
    dead_thruster_days: float = _parameter(21.0, 0.5, 3650.0, "A thruster that is dead for this long ends the mission")
    stale_fix_intervals: float = _parameter(2.5, 1.0, 1000.0, "After this many intervals with no fix, it is stale")
    lost_phase_deg: float = _parameter(45.0, 0.01, 180.0, "Thrust stops at this sigma of a stale estimate's phase")
    review_hours: float = _parameter(6.0, 0.0, 168.0, "Least time between two checks of the plan against a fix")
    perigee_drop_km: float = _parameter(10.0, 1.0, 1000.0, "A perigee that sinks this far under its floor is raised")
    propellant_margin: float = _parameter(0.05, 0.0, 1.0, "Propellant is low with less than this part to spare")
    stall_days: float = _parameter(30.0, 1.0, 3650.0, "This long with no progress ends the mission")


def with_table(parameters: Parameters, table: Mapping[str, float]) -> Parameters:
    """The parameters with the table's values in place. Raises ValueError for the first entry that is wrong."""
    declared = {each.name: each.metadata for each in fields(Parameters)}
    for name, value in table.items():
        if name not in declared:
            raise ValueError(f'there is no parameter "{name}"; the parameters are {", ".join(declared)}')
        low, high = declared[name]["low"], declared[name]["high"]
        if not low <= value <= high:
            raise ValueError(f"{name} is {value}; it must be from {low:g} to {high:g}")
    return replace(parameters, **{name: float(value) for name, value in table.items()})
