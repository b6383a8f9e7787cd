"""Keep the estimate up to date: with each tick's measurements, and through each schedule that is flown."""

import math
from dataclasses import replace

from flightsw._executive.clock import SAME_MOMENT_S
from flightsw._executive.engines import dose_between, engine_for, rated_model
from flightsw._executive.memory import Memory, UnseenBurn
from flightsw._executive.reporting.journal import Journal
from flightsw._navigation.filter import Estimate, Filter, position_sigma_km, with_new_engine
from flightsw._navigation.fixes import fault_of
from flightsw._navigation.screening import Verdict, carried, screened
from flightsw._orbit.box import box_miss
from flightsw._orbit.elements import to_cartesian
from flightsw._orbit.power import fly_schedule, state_at
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import holding
from flightsw.messages import Fix, Setup, Target, Tick

_WARY_WITHIN = 1.5  # tolerances of the target: here a fix may have to confirm arrival
_BURN_GATE = 7.0  # sigmas


class Navigator:
    def __init__(self, setup: Setup, memory: Memory) -> None:
        self.filter = Filter(setup)
        self._vehicle, self._radiation, self._memory = setup.vehicle, setup.environment.radiation, memory
        self._od_position_m = setup.accuracy.od_position_m
        self.rate()

    def take(self, tick: Tick, t_s: float, target: Target, journal: Journal) -> None:
        """Bring the estimate to the tick's true time, and take in its measurements."""
        memory = self._memory
        if memory.estimate and memory.estimate.state.t_s < t_s:
            rest = holding((0.0, 1.0, 0.0), memory.estimate.state.t_s, t_s, True)
            self.adopt(*self.flown(memory.estimate, rest))
        self._take_fuel(tick.refuelled_kg, t_s, journal)
        for fix in filter(None, (tick.fix, tick.gnss)):
            if fault := fault_of(fix) or _mistimed(fix, t_s):
                journal.report(t_s, "warning", "fix refused", fault)
            elif memory.estimate is None:
                memory.estimate = self.filter.start(t_s, fix)
            elif memory.estimate.state.t_s > t_s:  # a jump of the clock had been taken for time that passed
                memory.estimate, memory.doubt = self.filter.start_again(memory.estimate, t_s, fix), None
            elif memory.propulsion.unseen:
                self._see_burn(memory.estimate, memory.propulsion.unseen, fix, journal)
            else:
                self._screen(memory.estimate, fix, target, journal)
        estimate, battery = memory.estimate, self._vehicle.battery
        if estimate and battery and tick.battery_wh is not None and math.isfinite(tick.battery_wh):
            battery_s = 3600.0 * min(max(tick.battery_wh, 0.0), battery.usable_wh) / battery.engine_w
            memory.estimate = replace(estimate, state=estimate.state._replace(battery_s=battery_s))

    def flown(self, estimate: Estimate, schedule: Schedule) -> tuple[Schedule, Estimate]:
        """The schedule as power allows it, and the estimate after it."""
        flown, rows = fly_schedule(self.filter.model(estimate.thrust_scale), estimate.state, schedule)
        return flown, self.filter.predict(estimate, flown, state_at(rows, -1))

    def adopt(self, flown: Schedule, end: Estimate) -> None:
        memory, start = self._memory, self._memory.estimate
        memory.estimate, memory.doubt = end, carried(self.filter, memory.doubt, flown)
        if self._radiation and start:
            memory.propulsion.dose += dose_between(start.state, end.state)
            self.rate()

    def choose_engine(self, journal: Journal) -> None:
        """Between two commands, since each is flown by one engine."""
        memory, estimate = self._memory, self._memory.estimate
        if estimate is None or memory.doubt or memory.propulsion.unseen:
            return
        if (engine := engine_for(self._vehicle, memory.propulsion.engine, estimate.state)) > memory.propulsion.engine:
            memory.propulsion.engine, memory.estimate = engine, with_new_engine(estimate)
            memory.planning.complaint = "the engine has changed"
            altitude_km = self._vehicle.later_engines[engine - 1].from_perigee_altitude_km
            cause = f"the perigee is above {altitude_km:g} km, so engine {engine + 1} takes over"
            journal.report(estimate.state.t_s, "info", "engine switched", cause)
            self.rate()

    def _take_fuel(self, total_kg: float, t_s: float, journal: Journal) -> None:
        """Ticks carry a running total, so none that is repeated or missed can add too much or too little."""
        memory = self._memory
        if not 0.0 < (added_kg := total_kg - memory.propulsion.refuelled_kg) < math.inf:
            return
        memory.propulsion.refuelled_kg = total_kg
        if memory.estimate:
            memory.estimate = self.filter.refuelled(memory.estimate, added_kg)
        if memory.doubt and memory.doubt.rival:
            memory.doubt = replace(memory.doubt, rival=self.filter.refuelled(memory.doubt.rival, added_kg))
        memory.reviewed_s = -math.inf
        journal.report(t_s, "info", "propellant taken on", f"{added_kg:.2f} kg has been added to the tank")

    def rate(self) -> None:
        """Give the model the engine and the arrays that memory has."""
        self.filter.nominal = rated_model(self.filter.nominal, self._vehicle, self._memory.propulsion)

    def _see_burn(self, estimate: Estimate, burn: UnseenBurn, fix: Fix, journal: Journal) -> None:
        """A burn's error is too large to filter, so the orbit is the fix's, if the burn can have led there."""
        memory, state = self._memory, estimate.state
        fix_m = self._od_position_m if fix.position_sigma_m is None else fix.position_sigma_m
        sigma_km = math.hypot(position_sigma_km(estimate), 1e-3 * fix_m, burn.sigma_km_s * (state.t_s - burn.t_s), 1.0)
        apart_km = math.dist(fix.position_km, to_cartesian(state.orbit, state.longitude_rad)[0])
        if apart_km > _BURN_GATE * sigma_km:
            journal.report(state.t_s, "warning", "fix rejected", f"{apart_km:.0f} km out, which no burn explains")
        else:
            memory.estimate, memory.propulsion.unseen = self.filter.start_again(estimate, state.t_s, fix), None

    def _screen(self, estimate: Estimate, fix: Fix, target: Target, journal: Journal) -> None:
        memory, t_s = self._memory, estimate.state.t_s
        wary = box_miss(self.filter.model(estimate.thrust_scale), estimate.state, target) <= _WARY_WITHIN
        verdict, after, memory.doubt, surprise = screened(self.filter, estimate, memory.doubt, fix, wary)
        memory.estimate = after
        if verdict is Verdict.REJECTED:
            cause = f"{math.sqrt(surprise):.0f} sigma out, which no change of thrust explains"
            journal.report(t_s, "warning", "fix rejected", cause)
        elif verdict is Verdict.BELIEVED:
            cause = f"{math.sqrt(surprise):.0f} sigma out; the thrust scale is now {after.thrust_scale:.3f}"
            journal.report(t_s, "warning", "fix far from prediction", cause)
        elif verdict is Verdict.RIVAL_WINS:
            journal.report(t_s, "warning", "estimate replaced", "this fix shows that the last one was misjudged")
        if verdict in (Verdict.BELIEVED, Verdict.RIVAL_WINS):
            memory.reviewed_s = -math.inf


def _mistimed(fix: Fix, t_s: float) -> str:
    if fix.t_s is None or abs(fix.t_s - t_s) <= SAME_MOMENT_S:
        return ""
    return f"it is stamped {fix.t_s:.3f} s, and the time is {t_s:.3f} s"
