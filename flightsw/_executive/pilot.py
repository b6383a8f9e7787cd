"""Fly one stretch of time: settle the mode, get its wishes, shape them to the limits, and look for arrival."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from flightsw._executive.arrival import first_arrival_s, room
from flightsw._executive.clock import SAME_MOMENT_S
from flightsw._executive.health.alarms import update_alarms
from flightsw._executive.health.monitors import note_progress, reentry, tripped
from flightsw._executive.memory import Memory
from flightsw._executive.modes import Mode, Trigger
from flightsw._executive.navigator import Navigator
from flightsw._executive.paced import lateness
from flightsw._executive.planning.requests import is_time_to_review, reason_to_ask, request_of, take_answer
from flightsw._executive.planning.worker import Planner
from flightsw._executive.reporting.journal import Journal
from flightsw._executive.reporting.prospects import mean_path
from flightsw._executive.shaper import Shaper, actuators_after, working_limits
from flightsw._executive.situation import Situation
from flightsw._executive.steering.wishes import STEERED, Steering
from flightsw._navigation.filter import Estimate
from flightsw._orbit.power import state_at
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.schedules import holding, window
from flightsw._planner.contract import Plan
from flightsw._planner.watch import reason_to_replan
from flightsw.laws import Law
from flightsw.messages import OUTLOOK_S, Replan, Setup

_FIRST_AXIS = (0.0, 1.0, 0.0)
_IN_THE_BOX = "the estimate is inside the arrival box"
_CUT_OFF = "the estimate is inside the arrival box, and a fix must confirm it"


class Pilot:
    def __init__(
        self, setup: Setup, memory: Memory, navigator: Navigator, planner: Planner, user_laws: Mapping[str, Law]
    ) -> None:
        self.journal = Journal(memory)
        self.plan_is_done: bool | None = None  # as this tick found it; None if the planner is to be waited for
        self._memory, self._navigator, self._planner = memory, navigator, planner
        self._limits = working_limits(setup)
        self._shaper = Shaper(self._limits, setup.vehicle.dry_mass_kg, OUTLOOK_S if setup.platform else 0.0)
        self._steering = Steering(user_laws)

    def situation(self, setup: Setup, estimate: Estimate, until_s: float) -> Situation:
        memory, model = self._memory, self._navigator.filter.model(estimate.thrust_scale)
        reviews = is_time_to_review(estimate, memory)
        in_doubt = bool(memory.doubt or memory.propulsion.unseen)
        return Situation(setup, self._limits, model, estimate, until_s, in_doubt, reviews)

    def fly(self, now: Situation) -> Schedule:
        """The schedule up to `now.until_s`, or to arrival, cut-off or a burn if sooner. Memory is left at its end."""
        memory = self._memory
        self._decide(now)
        if memory.mode is Mode.CHEMICAL and (flown := self._fly_burns(now)):
            memory.actuators = actuators_after(memory.actuators, flown)
            return flown
        if memory.outcome:
            flown = self.hold(now.state.t_s, now.state.t_s)
        elif memory.mode is Mode.PLANNED and memory.planning.plan:
            flown = self._fly_plan(now, memory.planning.plan)
        else:
            flown = self._fly_unplanned(now)
        memory.actuators = actuators_after(memory.actuators, flown)
        return flown

    def wants_plan(self, now: Situation, end: Estimate, lead_s: float = 0.0) -> bool:
        """One that takes over `lead_s` after this tick. Asked for now, it is made while the tick is flown."""
        ended = self._memory.mode is Mode.COAST and self._memory.entered_s > now.state.t_s
        if lead_s:
            now = replace(now, until_s=now.until_s + lead_s)
        return bool(reason_to_ask(replace(now, estimate=end) if ended else now, self._memory))

    def rehearse(self, now: Situation) -> None:
        """Load the feedback law now, since later there may be no time to."""
        with suppress(Exception, SystemExit):  # it is reported if the law is ever needed
            self._steering.wishes(now, self._memory, now.until_s)

    def ask(self, setup: Setup, estimate: Estimate, then: Memory | None = None) -> None:
        """`then` is the memory that is expected at the estimate's time, if that is still to come."""
        planning, self.journal.asked = self._memory.planning, True
        planning.asked_s, planning.ordered = estimate.state.t_s, False
        self._planner.submit(request_of(self.situation(setup, estimate, math.inf), then or self._memory))

    def hold(self, start_s: float, end_s: float) -> Schedule:
        return holding(self._memory.actuators.axis or _FIRST_AXIS, start_s, end_s, self._limits.slew_frame == "orbit")

    def _decide(self, now: Situation) -> None:
        memory, planning, journal = self._memory, self._memory.planning, self.journal
        t_s, target = now.state.t_s, now.setup.target
        update_alarms(now, memory, journal)
        if memory.mode not in (Mode.PLANNED, Mode.ARRIVED) and now.has_arrived:
            self._arrive(now, t_s)
            return
        waits = self.plan_is_done is None
        if waits and memory.mode is Mode.STANDBY and reason_to_ask(now, memory) and not reentry(now.state):
            self.ask(now.setup, now.estimate)
            # On a first run, this compiles our kernels while the worker does its.
            self._navigator.flown(now.estimate, self.hold(t_s, now.until_s))
        if planning.asked_s is not None and (waits or (self.plan_is_done and planning.asked_s <= t_s + SAME_MOMENT_S)):
            self._take_plan(now, planning.asked_s)
        if now.reviews:
            memory.reviewed_s = t_s
            if memory.mode is Mode.PLANNED and planning.plan:
                planning.complaint = reason_to_replan(
                    planning.plan, now.model, now.state, target, self._limits, now.setup.operations
                )
        note_progress(now, memory)
        for trigger, cause in tripped(now, memory):
            journal.change_mode(t_s, trigger, cause)
        if not waits and memory.mode in (Mode.STANDBY, Mode.COAST) and lateness.law_stands_in(now, memory):
            journal.change_mode(t_s, Trigger.LAW_TAKES_OVER, "the plan has not come yet")

    def _take_plan(self, now: Situation, asked_s: float) -> None:
        planning, journal, t_s = self._memory.planning, self.journal, now.state.t_s
        result = self._planner.collect()
        plan = None if self.plan_is_done is None else result.answer.plan
        journal.plan_is_late = lateness.is_overdue(planning, t_s)
        flaw = lateness.flaw_of(plan, now) if plan else ""
        if flaw and journal.plan_is_late:
            planning.asked_s, planning.ordered, journal.plan_is_dropped = None, True, True
            journal.report(t_s, "warning", "late plan dropped", f"it came {t_s - asked_s:.0f} s late, and {flaw}")
            iterations = int(result.answer.iterations)
            journal.replans.append(
                Replan(t_s=asked_s, horizon_days=0.0, cpu_s=result.cpu_s, iterations=iterations, accepted=False)
            )
            return
        row, events = take_answer(planning, asked_s, self._limits, result)
        journal.replans.append(row)
        journal.events += events
        if row.accepted:
            planning.complaint, journal.reference = flaw, mean_path(planning.plan)
            journal.change_mode(t_s, Trigger.PLAN_ACCEPTED, f"a plan for {row.horizon_days:.1f} days was accepted")

    def _fly_burns(self, now: Situation) -> Schedule | None:
        """A coast, to the next burn if that is in this stretch. None if they are over, with the mode settled anew."""
        from flightsw._executive.burns import due_firing, fire

        memory, chemical, agenda = self._memory, now.setup.chemical, self._memory.propulsion.agenda
        firing = due_firing(now, chemical, agenda, self.journal) if chemical and agenda else None
        if memory.mode is not Mode.CHEMICAL:
            self._decide(now)
            return None
        coast = self.hold(now.state.t_s, firing.t_s if firing else now.until_s)
        flown = self._commit(now, *self._navigator.flown(now.estimate, coast)) if len(coast.firing) else coast
        if chemical and agenda and firing and memory.outcome is None:
            fire(now, chemical, agenda, firing, self._navigator, self.journal)
        return flown

    def _fly_unplanned(self, now: Situation) -> Schedule:
        target = now.setup.target
        flown, end = self._shaped(now, self._wishes(now), now.until_s)
        mode, confirmed = self._memory.mode, now.is_confirmed and not end.fired_s
        if mode is Mode.FEEDBACK or (confirmed and mode is not Mode.ARRIVED):
            arrival_s = first_arrival_s(now.model, now.state, flown, target, room(end, target))
            if arrival_s is not None:
                flown, end = self._navigator.flown(now.estimate, window(flown, now.state.t_s, arrival_s))
                self._reach_the_box(now, end)
        return self._commit(now, flown, end)

    def _fly_plan(self, now: Situation, plan: Plan) -> Schedule:
        t_s, end_s = now.state.t_s, float(plan.schedule.t_s[-1])
        horizon_s = now.until_s + self._shaper.lookahead_s
        # Only arrival may cut a burn short, so the last one is shaped as if it went on.
        last_burn = plan.arrives and bool(plan.schedule.firing[-1:].any())
        wishes = window(plan.schedule, t_s, horizon_s, firing_after=last_burn and end_s > t_s)
        if not plan.arrives or end_s > now.until_s:
            return self._commit(now, *self._shaped(now, wishes, now.until_s))
        end_s = max(end_s, t_s)
        flown, end = self._shaped(now, wishes, end_s)
        self._memory.planning.missed_arrival = True  # unless it is declared, now or at the next fix
        if replace(now, estimate=end).is_in_the_box:
            self._reach_the_box(now, end)
            return self._commit(now, flown, end)
        self.journal.change_mode(end_s, Trigger.PLAN_ENDED, "the plan has ended outside the arrival box")
        return self._commit(now, *self._shaped(now, window(plan.schedule, t_s, horizon_s), now.until_s))

    def _reach_the_box(self, now: Situation, end: Estimate) -> None:
        """Thrust that no fix has seen may not have been given, so it cannot be what arrival rests on."""
        if replace(now, estimate=end).has_arrived:
            self._arrive(now, end.state.t_s)
        else:
            self.journal.change_mode(end.state.t_s, Trigger.CUT_OFF, _CUT_OFF)

    def _arrive(self, now: Situation, t_s: float) -> None:
        memory = self._memory
        self.journal.change_mode(t_s, Trigger.IN_THE_BOX, _IN_THE_BOX)
        memory.planning.asked_s = memory.propulsion.agenda = None
        if not now.setup.stay_after_arrival:
            memory.outcome, memory.reason = "arrived", _IN_THE_BOX

    def _wishes(self, now: Situation) -> Schedule:
        """What the law wants, in the modes that have one; in any other, to hold still."""
        t_s, horizon_s = now.state.t_s, now.until_s + self._shaper.lookahead_s
        if self._memory.mode in STEERED:
            try:
                return self._steering.wishes(now, self._memory, horizon_s)
            except (Exception, SystemExit) as error:  # no law may take the executive down with it
                cause = f"the feedback law failed with {type(error).__name__}: {error}"
                self.journal.change_mode(t_s, Trigger.GUIDANCE_FAULT, cause)
        return self.hold(t_s, horizon_s)

    def _shaped(self, now: Situation, wishes: Schedule, until_s: float) -> tuple[Schedule, Estimate]:
        memory, actuators = self._memory, self._memory.actuators
        if actuators.firing and memory.mode in (Mode.INHIBITED, Mode.SAFE, Mode.ARRIVED):
            actuators = replace(actuators, firing=False, switched_s=now.state.t_s)  # the burn is not completed
        flown, rows = self._shaper.shape(now.model, now.state, actuators, wishes, until_s)
        self.journal.outlook = self._shaper.outlook(wishes, flown)
        return flown, self._navigator.filter.predict(now.estimate, flown, state_at(rows, -1))

    def _commit(self, now: Situation, flown: Schedule, end: Estimate) -> Schedule:
        """Adopt the schedule, unless the orbit would not last through it."""
        if self._memory.outcome is None and (cause := reentry(end.state)):
            self.journal.change_mode(now.state.t_s, Trigger.ORBIT_LOST, cause)
            return self.hold(now.state.t_s, now.state.t_s)
        self._navigator.adopt(flown, end)
        return flown
