"""What the flight app expects to do, for those who watch it. Nothing here is flown."""

import numpy as np

from flightsw._executive.modes import Mode
from flightsw._executive.reporting.journal import Journal
from flightsw._navigation.filter import Estimate, position_sigma_km
from flightsw._orbit.elements import to_cartesian
from flightsw._orbit.propagator import Schedule
from flightsw._planner.contract import Plan
from flightsw.messages import Expected, MeanPath, NextBurn

_MOST_POINTS = 65
_MASS = 6  # in a plan's states


def expected(estimate: Estimate | None) -> Expected | None:
    if estimate is None:
        return None
    position_km, _ = to_cartesian(estimate.state.orbit, estimate.state.longitude_rad)
    return Expected(position_km=position_km, position_sigma_km=position_sigma_km(estimate))


def mean_path(plan: Plan | None) -> MeanPath | None:
    """The plan's averaged reference, thinned. None if it was made without one."""
    if plan is None or not (t_s := plan.seed.get("reference_t_s")):
        return None
    kept = np.linspace(0, len(t_s) - 1, min(len(t_s), _MOST_POINTS)).round().astype(int)
    p_km, f, g, h, k = np.reshape(plan.seed["reference_points"], (len(t_s), -1))[kept, :5].T
    e = np.hypot(f, g)
    if not (e < 1.0).all():
        return None
    return MeanPath(
        t_s=[t_s[each] for each in kept],
        a_km=(p_km / (1.0 - e * e)).tolist(),
        e=e.tolist(),
        i_deg=np.degrees(2.0 * np.arctan(np.hypot(h, k))).tolist(),
    )


def next_burn(flown: Schedule, journal: Journal) -> NextBurn | None:
    """A chemical burn, or else the first in the tick's schedule or, after that, in the plan that is in force."""
    memory = journal.memory
    if journal.next_impulse:
        at_s, size_km_s = journal.next_impulse
        return NextBurn(in_s=max(at_s - float(flown.t_s[0]), 0.0), impulse_km_s=size_km_s)
    t_s, firing = flown.t_s.tolist(), flown.firing.tolist()
    if memory.mode is Mode.PLANNED and (plan := memory.planning.plan):
        later = max(int(plan.schedule.t_s.searchsorted(t_s[-1], "right")), 1)
        t_s += plan.schedule.t_s[later:].tolist()
        # Its flags run on through shadows, and its predicted mass does not.
        firing += (np.diff(plan.states[later - 1 :, _MASS]) < 0.0).tolist()
    if True not in firing:
        return None
    first = firing.index(True)
    lasts_s = t_s[firing.index(False, first)] - t_s[first] if False in firing[first:] else None
    return NextBurn(in_s=t_s[first] - t_s[0], lasts_s=lasts_s)
