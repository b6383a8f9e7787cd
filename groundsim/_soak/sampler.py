"""Time each tick, and sum the ticks up in a row of samples.csv."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from statistics import median, mode
from typing import Any, NamedTuple

from flightsw.messages import Command, Message, Tick
from groundsim._soak.processes import cpu_s, holdings, last_compiled_ns, yardstick_s

_MOST_TICKS = 500  # that one sample rests on: the latest


class _Timing(NamedTuple):
    work: str  # "coast", "thrust", or empty for a tick that is like no other
    hours: float
    latency_s: float
    flight_s: float
    simulator_s: float
    yardstick_s: float


class Sampler:
    """A tick's CPU time runs from the command before it to its own, so it has all that is done between ticks too."""

    def __init__(self, flight_pid: Callable[[], int | None]) -> None:
        self.ticks = 0  # since the last sample
        self._flight_pid = flight_pid
        self._timings: deque[_Timing] = deque(maxlen=_MOST_TICKS)
        self._planner_s: deque[float] = deque(maxlen=_MOST_TICKS)
        self._replans, self._compiled_ns = 0, last_compiled_ns()
        self._sent_s = self._hours = self._worst_s = 0.0
        self._simulator_s = 0.0  # of CPU, at the last command
        self._last: tuple[int | None, float | None] = None, None  # the flight process then, and its CPU time

    def tap(self, message: Message, _: bytes) -> None:
        if isinstance(message, Tick):
            self._sent_s, self._hours = time.perf_counter(), round((message.until_s - message.t_s) / 3600.0, 3)
        elif isinstance(message, Command):
            self._time(message, time.perf_counter() - self._sent_s)

    @contextmanager
    def untimed(self) -> Iterator[None]:
        """For the soak's own chores, which are no part of a tick."""
        started_s = time.process_time()
        yield
        self._simulator_s += time.process_time() - started_s

    def sample(self) -> dict[str, Any]:
        """Cells of a `SampleRow`."""
        timings, before_ns, self._compiled_ns = self._timings, self._compiled_ns, last_compiled_ns()
        cells: dict[str, Any] = {
            "compiled": int(self._compiled_ns != before_ns),
            "ticks": self.ticks,
            "latency_ms": _median_ms(each.latency_s for each in timings),
            "worst_latency_ms": 1e3 * self._worst_s,
            "yardstick_ms": _median_ms(each.yardstick_s for each in timings),
            "replans": self._replans,
            "planner_cpu_s": median(self._planner_s) if self._planner_s else None,
        }
        for work in ("coast", "thrust"):
            if alike := _commonest([each for each in timings if each.work == work]):
                cells |= {f"{work}_tick_h": alike[0].hours, f"{work}_cpu_ms": _median_ms(t.flight_s for t in alike)}
                if work == "coast":
                    cells["simulator_cpu_ms"] = _median_ms(each.simulator_s for each in alike)
        for role, holding in holdings(self._flight_pid()).items():
            cells |= {f"{role}_{name}": value for name, value in holding._asdict().items()}
        self.ticks, self._replans, self._worst_s = 0, 0, 0.0
        self._timings.clear()
        self._planner_s.clear()
        return cells

    def _time(self, command: Command, latency_s: float) -> None:
        pid, (last_pid, last_flight_s) = self._flight_pid(), self._last
        flight_s, simulator_s = cpu_s(pid) if pid else None, time.process_time()
        if pid == last_pid and flight_s is not None and last_flight_s is not None:
            spent_s = flight_s - last_flight_s, simulator_s - self._simulator_s
            self._timings.append(_Timing(_work(command), self._hours, latency_s, *spent_s, yardstick_s()))
        self._last, self._simulator_s = (pid, flight_s), time.process_time()
        self.ticks, self._worst_s = self.ticks + 1, max(self._worst_s, latency_s)
        self._replans += len(command.replans)
        self._planner_s += (replan.cpu_s for replan in command.replans)


def _work(command: Command) -> str:
    status = command.status
    if command.events or command.replans or command.receipts or status.alarms:
        return ""
    if status.mode == "arrived":
        return "coast"
    return "thrust" if status.mode in ("planned", "feedback") and any(command.profile.firing) else ""


def _commonest(timings: list[_Timing]) -> list[_Timing]:
    """Those of the length that is met most often; of two such lengths, the longer."""
    hours = mode(sorted((each.hours for each in timings), reverse=True)) if timings else 0.0
    return [each for each in timings if each.hours == hours]


def _median_ms(seconds: Iterable[float]) -> float | None:
    values = list(seconds)
    return 1e3 * median(values) if values else None
