"""What the soak's processes hold and spend, read from outside."""

import ctypes
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import psutil

from flightsw._kernels import cache_root

ROLES = ("simulator", "supervisor", "flight", "planner")

_LIBC = ctypes.CDLL(None)
_MATRIX = np.eye(8) + 0.01


class Holding(NamedTuple):
    pid: int
    mb: float  # resident
    files: int


def holdings(flight_pid: int | None) -> dict[str, Holding]:
    """By role, of those that are alive."""
    found = {}
    for role, process in _processes(flight_pid):
        with suppress(psutil.Error):
            if resident_bytes := process.memory_info().rss:
                found[role] = Holding(process.pid, resident_bytes / 1e6, process.num_fds())
    return found


def cpu_s(pid: int) -> float | None:
    """By the process's own clock where the system lends it: Linux's public counters move 10 ms at a time."""
    clock = ctypes.c_int()
    with suppress(OSError, psutil.Error):
        if not hasattr(_LIBC, "clock_getcpuclockid"):
            return sum(psutil.Process(pid).cpu_times()[:2])
        if _LIBC.clock_getcpuclockid(pid, ctypes.byref(clock)) == 0:
            return time.clock_gettime(clock.value)
    return None


def total_cpu_s(flight_pid: int | None) -> float:
    """Of all of them so far, with those that have been replaced."""
    total_s = 0.0
    for role, process in _processes(flight_pid):
        with suppress(psutil.Error):
            total_s += sum(process.cpu_times()[: 2 if role == "simulator" else 4])
    return total_s


def last_compiled_ns() -> int:
    """When a kernel was last added to the cache. Compiling one takes memory that is never given back."""
    with suppress(OSError):
        return max((folder.stat().st_mtime_ns for folder in cache_root().iterdir()), default=0)
    return 0


def yardstick_s() -> float:
    """The CPU time of a fixed calculation of the same sort as a tick's, which shows the machine's speed just now."""
    started_s = time.thread_time()
    for _ in range(8):
        sorted(map(str, np.linalg.solve(_MATRIX, _MATRIX @ _MATRIX)[0].tolist()))
    return time.thread_time() - started_s


def _processes(flight_pid: int | None) -> Iterator[tuple[str, psutil.Process]]:
    yield "simulator", psutil.Process()
    if flight_pid is None:
        return
    with suppress(psutil.Error):
        flight = psutil.Process(flight_pid)
        yield "supervisor", psutil.Process(flight.ppid())
        yield "flight", flight
        yield from (("planner", child) for child in flight.children()[:1])
