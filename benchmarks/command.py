"""Time a whole `groundsim` command, and watch its processes' memory."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_LOOK_S = 0.2  # looking more often would slow the flight


class Timed(NamedTuple):
    seconds: float
    flight_mb: float  # the largest of the flight app's processes, at its peak
    all_mb: float  # the peaks of all processes, the simulator's too
    output: str


def timed(*arguments: str, cache: Path | None = None) -> Timed:
    environment = os.environ | ({"UPSPIRAL_CACHE": str(cache)} if cache else {})
    started_s, peaks_mb = time.perf_counter(), {}
    command = [sys.executable, "-m", "groundsim", *arguments]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as launcher:
        while launcher.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):
                peaks_mb |= {each.pid: _peak_mb(each.pid) for each in (launcher, *launcher.children(recursive=True))}
            with suppress(psutil.TimeoutExpired):
                launcher.wait(_LOOK_S)
        seconds, output = time.perf_counter() - started_s, launcher.stdout.read()
    if launcher.returncode:
        raise RuntimeError(f"groundsim {' '.join(arguments)} failed:\n{output}")
    flight_mb = max(peak for pid, peak in peaks_mb.items() if pid != launcher.pid)
    return Timed(seconds, flight_mb, sum(peaks_mb.values()), output)


def _peak_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
