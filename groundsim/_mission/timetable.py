"""When ticks end and fixes are due. Whole milliseconds, so that rounding can neither skip a fix nor leave a sliver."""

from bisect import bisect_right

from groundsim._scenario.schema import Scenario, day_to_s

_HOUR_MS = 3_600_000


class Timetable:
    def __init__(self, scenario: Scenario) -> None:
        self._fix_ms = round(scenario.errors.od_interval_h * 3.6e6) if scenario.ground.od else None
        self._longest_ms = round(scenario.simulation.longest_tick_h * _HOUR_MS)
        self._pauses_s = sorted(map(day_to_s, scenario.simulation.pause_days or ()))

    def has_fix(self, t_s: float) -> bool:
        return self._fix_ms is not None and round(t_s * 1e3) % self._fix_ms == 0

    def tick_end_s(self, t_s: float, latest_s: float, quiet_s: float = 0.0) -> float:
        """An hour on, or the whole hours of `quiet_s`, unless a fix, a pause or `latest_s` comes first."""
        now_ms = round(t_s * 1e3)
        end_ms = now_ms + min(max(int(quiet_s * 1e3) // _HOUR_MS, 1) * _HOUR_MS, self._longest_ms)
        if self._fix_ms is not None:
            end_ms = min(end_ms, (now_ms // self._fix_ms + 1) * self._fix_ms)
        next_pause = bisect_right(self._pauses_s, t_s)
        return min(end_ms / 1e3, latest_s, *self._pauses_s[next_pause : next_pause + 1])
