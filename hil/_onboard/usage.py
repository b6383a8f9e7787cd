"""Measure all the flight processes together: those of one session."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from hil._onboard import health

_COLUMNS = ("t_s", "processes", "cpu_s", "memory_mb", "resident_mb", "temperature_c")
_TICKS_PER_S = os.sysconf("SC_CLK_TCK")


class Meter:
    """`memory_mb` counts a page that several processes share once. `resident_mb` counts it for each, as `top` does."""

    def __init__(self, session: int, table: Path) -> None:
        self._session, self._table, self._started_s = session, table, time.monotonic()
        self._sampling = threading.Lock()
        self._last: dict[str, Any] = dict.fromkeys(("cpu_s", "peak_memory_mb", "peak_resident_mb"), 0.0)
        self._last |= {"peak_temperature_c": None, "throttling": None}
        table.write_text(",".join(_COLUMNS) + "\n")
        self.sample()

    def sample(self) -> dict[str, Any]:
        with self._sampling:
            last, members = self._last, _members(self._session)
            if not members and "t_s" in last:
                return last
            memory_mb, resident_mb, highest_mb = _memory_mb([_sizes_mb(pid) for pid in members])
            temperature_c, causes = health.temperature_c(), health.throttling()
            temperatures_c = [each for each in (temperature_c, last["peak_temperature_c"]) if each is not None]
            self._last = {
                "t_s": time.monotonic() - self._started_s,
                "processes": len(members),
                "cpu_s": max(last["cpu_s"], sum(members.values())),
                "memory_mb": memory_mb,
                "resident_mb": resident_mb,
                # The kernel's high-water marks catch a peak between two samples.
                "peak_memory_mb": max(last["peak_memory_mb"], highest_mb - (resident_mb - memory_mb)),
                "peak_resident_mb": max(last["peak_resident_mb"], highest_mb),
                "temperature_c": temperature_c,
                "peak_temperature_c": max(temperatures_c, default=None),
                "throttling": last["throttling"] if causes is None else sorted({*causes, *(last["throttling"] or ())}),
            }
            row = ("" if self._last[name] is None else str(round(self._last[name], 2)) for name in _COLUMNS)
            with suppress(OSError), self._table.open("a") as table:
                print(*row, sep=",", file=table)
            return self._last


def _members(session: int) -> dict[int, float]:
    """The processor time of each, with that of its children that have ended."""
    found = {}
    for pid in (int(path.name) for path in Path("/proc").iterdir() if path.name.isdigit()):
        with suppress(OSError):
            if os.getsid(pid) == session:
                fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
                if fields[0] != b"Z":
                    found[pid] = sum(map(int, fields[11:15])) / _TICKS_PER_S
    return found


def _memory_mb(processes: list[dict[bytes, float]]) -> tuple[float, float, float]:
    """With shared pages counted once, counted for each, and the same at each process's highest."""

    def each(name: bytes) -> list[float]:
        return [sizes_mb.get(name, 0.0) for sizes_mb in processes]

    resident_mb = sum(each(b"VmRSS:"))
    # Proportional sizes fall short where other programs, such as a simulator, map the same libraries.
    with_files_once_mb = resident_mb - sum(each(b"RssFile:")) + max(each(b"RssFile:"), default=0.0)
    return min(max(sum(each(b"Pss:")), with_files_once_mb), resident_mb), resident_mb, sum(each(b"VmHWM:"))


def _sizes_mb(pid: int) -> dict[bytes, float]:
    sizes_mb = {}
    for name in ("status", "smaps_rollup"):
        with suppress(OSError):
            for line in Path(f"/proc/{pid}/{name}").read_bytes().splitlines():
                if line.endswith(b" kB"):
                    sizes_mb[line.split()[0]] = int(line.split()[1]) * 1024 / 1e6
    return sizes_mb
