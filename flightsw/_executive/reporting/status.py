"""The flight app's own view of the flight, as telemetry."""

import math

from flightsw._executive.engines import power_left
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._navigation.filter import Estimate, position_sigma_km
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.elements import to_cartesian
from flightsw.messages import NextBurn, Setup, Status

_NULL = (0.0, 0.0, 0.0)


def status_of(setup: Setup, memory: Memory, estimate: Estimate | None, next_burn: NextBurn | None = None) -> Status:
    """Before the first fix the orbit is null."""
    mode, plan, state = memory.mode, memory.planning.plan, estimate.state if estimate else None
    position_km, velocity_km_s = to_cartesian(state.orbit, state.longitude_rad) if state else (_NULL, _NULL)
    days_to_go = 0.0 if mode is Mode.ARRIVED else None
    if mode is Mode.PLANNED and plan and state and math.isfinite(plan.arrival_s):
        days_to_go = max(0.0, float(plan.arrival_s - state.t_s) / DAY_S)
    return Status(
        mode=mode.value,
        position_km=position_km,
        velocity_km_s=velocity_km_s,
        position_sigma_km=position_sigma_km(estimate) if estimate else 0.0,
        mass_kg=state.mass_kg if state else setup.vehicle.mass_kg,
        thrust_scale=estimate.thrust_scale if estimate else 1.0,
        thrust_scale_sigma=estimate.thrust_scale_sigma if estimate else 0.0,
        days_to_go=days_to_go,
        power_fraction=power_left(memory.propulsion),
        next_burn=next_burn,
        alarms=[*memory.alarms, *(f"wheel {number} failed" for number in memory.failed_wheels)],
    )
