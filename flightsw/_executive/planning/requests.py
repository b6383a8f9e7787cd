"""When to ask for a plan, and what to do with the answer."""

from dataclasses import replace

from flightsw._executive.engines import stages_to_come
from flightsw._executive.health.alarms import Fault
from flightsw._executive.memory import Memory, Planning
from flightsw._executive.modes import Mode
from flightsw._executive.planning.fallback import fallback_bar
from flightsw._executive.planning.worker import Result
from flightsw._executive.situation import Situation
from flightsw._navigation.filter import Estimate
from flightsw._orbit.constants import DAY_S
from flightsw._orbit.schedules import SAME_TIME_S, checked
from flightsw._planner.contract import Answer, Plan, Request
from flightsw.messages import Event, Limits, Replan

_FIRST_BACKOFF_S = 0.25 * DAY_S
_FIRST_IDLE_BACKOFF_S = 3600.0  # while there is nothing to fly in the plan's place
_DOUBLINGS = 4
_REVIEWS_TO_GO = 4.0  # at least this many fit in what is left of an arriving plan
_PLANNING = (Mode.STANDBY, Mode.PLANNED, Mode.FEEDBACK, Mode.COAST, Mode.SAFE)


def covers(plan: Plan | None, until_s: float) -> bool:
    """Whether the plan says what to do up to that time."""
    return plan is not None and (plan.arrives or bool(plan.schedule.t_s[-1] >= until_s - SAME_TIME_S))


def is_time_to_review(estimate: Estimate, memory: Memory) -> bool:
    """Fixes may come every tick, and neither the checks nor the re-plans that follow them may do the same."""
    t_s, plan, wait_s = estimate.state.t_s, memory.planning.plan, 3600.0 * memory.standing.parameters.review_hours
    if memory.mode is Mode.PLANNED and plan and plan.arrives:
        wait_s = min(wait_s, float(plan.schedule.t_s[-1] - t_s) / _REVIEWS_TO_GO)
    return estimate.fix_s == t_s and t_s - memory.reviewed_s >= wait_s


def reason_to_ask(now: Situation, memory: Memory) -> str:
    """Why a new plan should take over when this tick ends; empty if none should."""
    planning, plan = memory.planning, memory.planning.plan
    held = memory.grounded or memory.standing.inhibited or Fault.NAVIGATION_LOST in memory.alarms
    if not now.replans or held or memory.propulsion.agenda or memory.mode not in _PLANNING:
        return ""
    may_ask = _may_ask(now, memory)
    if memory.mode is not Mode.PLANNED or plan is None:
        return "there is no plan" if may_ask and not (now.is_in_the_box or now.awaits_fix) else ""
    if planning.ordered:
        return "an operator has asked for one"
    if not covers(plan, now.until_s + memory.longest_tick_s):
        return "the plan is running out"
    if may_ask and planning.complaint:
        return planning.complaint
    # A plan made one tick later starts from a fresh fix rather than from the stalest estimate.
    accuracy = now.setup.accuracy
    next_fix_s = now.estimate.fix_s + accuracy.od_interval_s
    fix_is_next = accuracy.ground_fixes and not now.has_fix and now.state.t_s < next_fix_s <= now.until_s
    return "the cycle is over" if may_ask and plan.renew_s <= now.until_s and not fix_is_next else ""


def _may_ask(now: Situation, memory: Memory) -> bool:
    """A planner that has failed is left alone for longer and longer, and then given a fresh fix if one is to be had."""
    planning = memory.planning
    if not planning.failure or planning.ordered:
        return True
    waited_s = (now.state.t_s - planning.failed_s) / 2.0 ** min(planning.failures - 1, _DOUBLINGS)
    if memory.mode is Mode.COAST and fallback_bar(now):
        return waited_s >= _FIRST_IDLE_BACKOFF_S
    return waited_s >= _FIRST_BACKOFF_S and (now.has_fix or Fault.NAVIGATION_STALE in memory.alarms)


def request_of(now: Situation, memory: Memory) -> Request:
    """Made from memory alone, so that it can be made again after a restart."""
    return Request(
        model=now.model,
        state=now.state,
        axis=memory.actuators.axis,
        target=now.setup.target,
        guidance=now.setup.guidance,
        limits=now.limits,
        previous=memory.planning.plan,
        operations=now.setup.operations,
        uplink=memory.planning.uplink,
        stages=stages_to_come(now.setup.vehicle, memory.propulsion, now.estimate.thrust_scale),
        dose=memory.propulsion.dose if now.setup.environment.radiation else None,
    )


def take_answer(planning: Planning, t_s: float, limits: Limits, result: Result) -> tuple[Replan, list[Event]]:
    """Note the answer to the request for a plan from `t_s`, and say how it went."""
    answer = _vetted(result.answer, t_s, limits)
    plan, events = answer.plan, []
    planning.asked_s = planning.posted_s = planning.uplink = None
    if plan is None:
        planning.failure, planning.hopeless = answer.reason or "the planner found no plan", answer.hopeless
        planning.failed_s, planning.failures = t_s, planning.failures + 1
        events.append(Event(t_s=t_s, severity="warning", name="no plan", cause=planning.failure))
    else:
        if answer.reason and answer.reason != planning.warning:
            events.append(Event(t_s=t_s, severity="warning", name="planner warning", cause=answer.reason))
        events += [Event(t_s=t_s, severity=each.severity, name=each.name, cause=each.cause) for each in answer.notices]
        planning.plan, planning.warning, planning.hopeless = plan, answer.reason, answer.hopeless
        planning.complaint, planning.failure, planning.failures = "", "", 0
    row = Replan(
        t_s=t_s,
        horizon_days=float(plan.schedule.t_s[-1] - t_s) / DAY_S if plan else 0.0,
        cpu_s=result.cpu_s,
        iterations=int(answer.iterations),
        accepted=plan is not None,
    )
    return row, events


def _vetted(answer: Answer, t_s: float, limits: Limits) -> Answer:
    """The answer, without its plan if that cannot be flown."""
    if answer.plan is None or answer.hopeless:
        return replace(answer, plan=None)
    try:
        schedule = checked(answer.plan.schedule, t_s, limits.slew_frame == "orbit")
    except ValueError as error:
        return Answer(None, answer.iterations, f"the plan was refused: {error}")
    return replace(answer, plan=replace(answer.plan, schedule=schedule))
