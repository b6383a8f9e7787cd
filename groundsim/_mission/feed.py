"""Put each tick together: what the sensors and the ground have for the flight app, and how long the tick may be."""

import math
from functools import partial

from flightsw.messages import Command, Setup, Tick, Vector
from groundsim._faults.timeline import Timeline
from groundsim._mission.outset import Outset
from groundsim._mission.stations import WAITING_TICK_S, in_contact
from groundsim._mission.timetable import Timetable
from groundsim._mission.tracking import Tracking
from groundsim._mission.uplink import Uplink
from groundsim._scenario.faults import KINDS
from groundsim._scenario.schema import Scenario
from groundsim._truth.world import Truth

_ENDING_A_TICK = frozenset(name for name, kind in KINDS.items() if kind.ends_tick)


class Feed:
    def __init__(self, scenario: Scenario, setup: Setup, faults: Timeline, uplink: Uplink) -> None:
        self.sequence = 0  # of the next tick
        self._ground, self._setup, self._faults, self._uplink = scenario.ground, setup, faults, uplink
        self._timetable = Timetable(scenario)
        self.tracking = Tracking(scenario, self._timetable, faults)
        self._last: Command | None = None
        # The attitude controller finds the orbit frame by coasting from a profile's start, which holds for an hour.
        steers_by_orbit = scenario.attitude and scenario.limits.slew_deg_h and scenario.limits.slew_frame == "orbit"
        self._is_hourly = bool(scenario.gnss or steers_by_orbit)

    def hear(self, command: Command) -> None:
        self._last = command
        self.tracking.is_waiting |= command.fix_wanted and self._ground.od

    def tick(
        self,
        truth: Outset | Truth,
        axis: Vector | None,
        failed_wheels: list[int],
        latest_s: float,
        least_s: float = 0.0,
    ) -> Tick:
        """In true time. It may last `least_s` even if news could come sooner."""
        t_s, state, tracking, uplink = truth.t_s, (truth.position_km, truth.velocity_km_s), self.tracking, self._uplink
        link_is_up = not self._faults.has("ground_link_loss")
        is_seen = partial(in_contact, self._setup, t_s, truth.position_km)
        fix, orders, waits_for_contact = None, [], False
        if self.sequence == 0 and self._ground.od:
            fix = tracking.launcher_fix(*state)
        elif tracking.is_due(t_s) and link_is_up:
            waits_for_contact = self._ground.od_needs_contact and not is_seen()
            fix = None if waits_for_contact else tracking.ground_fix(t_s, *state)
        uplink.release(t_s)
        if link_is_up and uplink.is_waiting(t_s):
            if self._ground.uplink_needs_contact and not is_seen():
                waits_for_contact = True
            else:
                orders = uplink.orders(t_s)
        wait_s = round(t_s + WAITING_TICK_S, 3) if waits_for_contact else math.inf
        latest_s = min(latest_s, wait_s, uplink.next_release_s, self._faults.next_change_s(_ENDING_A_TICK))
        quiet_s = 0.0 if orders else self._quiet_s(t_s, failed_wheels, has_fix=fix is not None)
        self._last = None
        self.sequence += 1
        return Tick(
            sequence=self.sequence - 1,
            t_s=t_s,
            until_s=self._timetable.tick_end_s(t_s, latest_s, max(quiet_s, least_s)),
            fix=fix,
            battery_wh=truth.battery_wh,
            gnss=tracking.gnss_fix(t_s, *state),
            orders=orders,
            axis=axis,
            failed_wheels=failed_wheels,
            refuelled_kg=truth.refuelled_kg,
        )

    def skip(self, t_s: float, latest_s: float) -> float:
        """No tick can be sent now, so a fix that is due waits for the next. Returns when to try again."""
        self.tracking.is_due(t_s)
        return self._timetable.tick_end_s(t_s, min(latest_s, self._faults.next_change_s(_ENDING_A_TICK)))

    def _quiet_s(self, t_s: float, failed_wheels: list[int], *, has_fix: bool) -> float:
        """How long neither side has news. A fix may call for a new plan, which takes over only when its tick ends."""
        if self._last is None or self._is_hourly or (has_fix and self._last.status.mode != "arrived"):
            return 0.0
        if set(self._faults.values("wheel_failure")) - set(failed_wheels):
            return 0.0
        return min(self._last.quiet_s, self._faults.next_change_s({"wheel_failure"}) - t_s)
