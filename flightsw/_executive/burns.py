"""Fire the chemical burns of the agenda. It loads the solvers, so only a flight that has burns imports it."""

import math
from dataclasses import replace

import numpy as np

from flightsw._chemical.agenda import Agenda
from flightsw._chemical.sequence import Finished, Firing, fired, next_step
from flightsw._chemical.targeting import Targeting
from flightsw._executive.memory import Progress, UnseenBurn
from flightsw._executive.modes import Trigger
from flightsw._executive.navigator import Navigator
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.situation import Situation
from flightsw._orbit.constants import EARTH_KM, G0_KM_S2
from flightsw.messages import Chemical

_SLIVER_S = 0.01  # a burn this near either end of a stretch is moved to that end
_LEAST_ERROR = 0.01  # of a burn's size, that the fix after it is allowed to show


def due_firing(now: Situation, chemical: Chemical, agenda: Agenda, journal: Journal) -> Firing | None:
    """The burn in this stretch, if there is one. When none is left, the electric engine is given the flight."""
    memory, t_s = journal.memory, now.state.t_s
    if now.in_doubt:
        return None
    step = _next_step(now, chemical, agenda)
    if isinstance(step, Finished):
        if not step.as_planned:
            journal.report(t_s, "error", "burns abandoned", step.cause)
        memory.propulsion.agenda, memory.progress = None, Progress(improved_s=t_s)
        journal.change_mode(t_s, Trigger.BURNS_OVER, step.cause)
        return None
    journal.next_impulse = float(step.t_s), math.hypot(*step.push_km_s)
    if step.t_s > now.until_s - _SLIVER_S:
        return None
    return step._replace(t_s=t_s) if step.t_s < t_s + _SLIVER_S else step


def fire(
    now: Situation, chemical: Chemical, agenda: Agenda, firing: Firing, navigator: Navigator, journal: Journal
) -> None:
    """Command the burn. The estimate, which must be at its time, becomes what the burn should give."""
    memory, accuracy, size_km_s = journal.memory, now.setup.accuracy, math.hypot(*firing.push_km_s)
    before = memory.estimate or now.estimate
    error = max(math.hypot(accuracy.burn_fraction, math.radians(accuracy.burn_pointing_deg)), _LEAST_ERROR)
    after = fired(agenda, before.state, chemical.isp_s * G0_KM_S2)
    memory.estimate = replace(navigator.filter.after_burn(before, after, error * size_km_s), fix_s=before.fix_s)
    memory.propulsion.unseen, memory.doubt = UnseenBurn(firing.t_s, error * size_km_s), None
    journal.impulse_km_s = firing.push_km_s
    journal.report(firing.t_s, "info", "chemical burn", f"{1e3 * size_km_s:.2f} m/s")


def _next_step(now: Situation, chemical: Chemical, agenda: Agenda) -> Firing | Finished:
    floor_km, most_km_s = EARTH_KM + now.limits.perigee_floor_km, float(chemical.max_burn_km_s)
    targeting = Targeting(now.model, now.state, now.setup.target, chemical.isp_s * G0_KM_S2, most_km_s, floor_km)
    try:
        with np.errstate(all="ignore"):
            return next_step(agenda, targeting, now.setup.vehicle.dry_mass_kg, now.estimate.fix_s)
    except (ValueError, ArithmeticError) as error:  # no solver may take the executive down with it
        return Finished(f"the burns could not be aimed: {error}", as_planned=False)
