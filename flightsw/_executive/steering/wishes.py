"""The wishes of each mode that steers without a plan."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from flightsw import laws
from flightsw._executive.health.alarms import Fault
from flightsw._executive.health.budget import least_firing_s
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode
from flightsw._executive.planning.fallback import fallback_bar
from flightsw._executive.situation import FALLBACK_LAW, Situation
from flightsw._executive.steering.sampling import SampledLaw, raise_perigee
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import checked, switched, window
from flightsw.messages import Target

if TYPE_CHECKING:
    from flightsw._guidance.laws import Law

STEERED = (Mode.FEEDBACK, Mode.PROBING, Mode.RAISING)

_SHORTEST_PROBE_S = 1200.0
_LAST_CALL_S = 3.0 * 3600.0  # before a fix; longer than an eclipse


class Steering:
    def __init__(self, user_laws: Mapping[str, laws.Law]) -> None:
        self._user_laws = user_laws
        self._built: tuple[tuple[str, Target], Law] | None = None

    def wishes(self, now: Situation, memory: Memory, horizon_s: float) -> Schedule:
        """Raises whatever the law raises, and ValueError if its schedule cannot be flown."""
        t_s, probing = now.state.t_s, memory.mode is Mode.PROBING
        falling = Fault.PERIGEE_FALLING in memory.alarms
        law = SampledLaw(raise_perigee, now.setup.target, now.limits) if falling else self._law(now)
        # A dead thruster is aimed as a sound one, so that it does useful work from the moment when it returns.
        model = now.model._replace(thrust_kn=now.model.thrust_kn / now.estimate.thrust_scale) if probing else now.model
        wishes = law.steer(model, now.state, memory.actuators.axis, horizon_s)
        wishes = window(checked(wishes, t_s, now.limits.slew_frame == "orbit"), t_s, horizon_s)
        return _as_probe(now, wishes) if probing and not falling else wishes

    def _law(self, now: Situation) -> "Law":
        setup = now.setup
        name = FALLBACK_LAW if now.replans else setup.guidance.law
        if name in self._user_laws:
            return SampledLaw(self._user_laws[name], setup.target, now.limits)
        if self._built is None or self._built[0] != (name, setup.target):
            from flightsw._guidance.laws import feedback_law  # a flight that never falls back never loads them

            self._built = (name, setup.target), feedback_law(name, setup.target, setup.guidance, now.limits)
        return self._built[1]


def _as_probe(now: Situation, wishes: Schedule) -> Schedule:
    """Between two fixes the engine must be tried, even where the law would coast.

    But if it returns unseen, it must not carry the orbit past the target, or far without a plan that it needs. So it
    fires for no longer than the transfer still takes, and as shortly before the next fix as that allows.
    """
    accuracy, estimate, t_s, end_s = now.setup.accuracy, now.estimate, now.state.t_s, float(wishes.t_s[-1])
    shortest_s = max(_SHORTEST_PROBE_S, now.limits.shortest_burn_s)
    allowed_s = max(0.0 if now.replans and fallback_bar(now) else least_firing_s(now), shortest_s)
    to_fix_s = estimate.fix_s + accuracy.od_interval_s - now.until_s if accuracy.ground_fixes else 0.0
    if to_fix_s >= max(allowed_s, _LAST_CALL_S) or estimate.fired_s >= allowed_s - 1.0:
        return switched(wishes, t_s, end_s, False)
    if to_fix_s < _LAST_CALL_S and estimate.fired_s < 0.5 * shortest_s:
        wishes = switched(wishes, t_s, t_s + shortest_s, True)
    return switched(wishes, t_s + allowed_s - estimate.fired_s, end_s, False)
