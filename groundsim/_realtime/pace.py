"""The wall clock's side of a paced flight: when each moment of it is due, and how long a tick should be."""

import math

from groundsim._truth.constants import DAY_S

_TICK_S = 1.0  # of real time, at most: an order or a live page never waits longer
_LEAST_WAIT_S = 0.05  # for the command of a tick that is cut short
_FIRST_SLACK_S, _MOST_SLACK_S, _EASING = 0.1, 10.0, 0.9
_RESERVE_S = 10.0  # of real time
_SHORTEST_RESERVE_S, _AMPLE_RESERVE_S = 3600.0, 6.0 * 3600.0


class Pace:
    """Late commands earn `slack_s`: ticks and their deadlines grow to it, until commands come in time again."""

    def __init__(self, speed: float) -> None:
        self.speed = speed
        self.slack_s = 0.0
        self._origin: tuple[float, float] | None = None  # flight time, and wall time

    @property
    def has_started(self) -> bool:
        return self._origin is not None

    def start(self, t_s: float, now_s: float) -> None:
        self._origin = t_s, now_s

    def due_s(self, t_s: float) -> float:
        """Infinite during the start-up, which is waited for."""
        return self._origin[1] + (t_s - self._origin[0]) / self.speed if self._origin else math.inf

    def achieved(self, t_s: float, now_s: float) -> float:
        if self._origin is None or now_s <= self._origin[1]:
            return 0.0
        return (t_s - self._origin[0]) / (max(now_s, self.due_s(t_s)) - self._origin[1])

    def tick_end_s(self, t_s: float) -> float:
        """At the latest. On a whole second, so that attitude steps keep their length."""
        return float(math.floor(t_s + 0.5) + math.ceil(self.speed * max(_TICK_S, self.slack_s)))

    def deadline_s(self, t_s: float, sent_s: float) -> float:
        """For a command that is needed at `t_s`."""
        return max(self.due_s(t_s), sent_s + max(self.slack_s, _LEAST_WAIT_S))

    def reserve_s(self, tick_s: float) -> float:
        """Ten seconds' worth, but not so many ticks' that making it slows them down."""
        wanted_s = min(self.speed * _RESERVE_S, max(_AMPLE_RESERVE_S, 2.0 * tick_s))
        return min(max(wanted_s, _SHORTEST_RESERVE_S), DAY_S)

    def note_command(self, latency_s: float, *, late: bool) -> None:
        """Doubling, and not the latency itself, so that one outage does not lengthen ticks for long."""
        if late:
            self.slack_s = min(max(2.0 * self.slack_s, _FIRST_SLACK_S), _MOST_SLACK_S)
        elif latency_s < 0.25 * self.slack_s:
            self.slack_s *= _EASING
