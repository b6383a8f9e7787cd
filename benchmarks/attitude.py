"""Kalabić's whole transfer with attitude control at 1 s, beside Basilisk at the same step."""

import json
import os
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.peering import run_peer
from groundsim.flight import Flight
from validation.attitude import basilisk_case
from validation.attitude_rig import PERIGEE, Rig
from validation.suite import Table

_PEER_SPAN_S = 3 * 86400.0
_LOOP_DAYS = 30
_TIMES_FASTER = 30
_SETTLED_DAY = 20.0


def _memory_mb() -> float:
    """Of the simulator, which is this process, and the flight app's processes."""
    here = psutil.Process()
    return float(sum(process.memory_info().rss for process in (here, *here.children(recursive=True)))) / 1e6


def _cpu_s() -> float:
    """Of this process and of those that have ended."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def _loop_pace() -> float:
    """Simulated seconds per CPU second of the orbit, the body and the controller alone, as in the peer's run."""
    rig, axis = Rig(start=PERIGEE), (0, 1, 0)
    rig.hold(3600, axis, firing=False)
    started_s = time.process_time()
    for _ in range(_LOOP_DAYS):
        rig.hold(86400, axis, firing=False)
    return (rig.truth.t_s - 3600) / (time.process_time() - started_s)


def main() -> int:
    table = Table("Attitude control at 1 s")
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        with Flight("kalabic-attitude", out=Path(name, "compiling")) as flight:
            flight.run_to_end()
        started_s, started_cpu_s = time.perf_counter(), _cpu_s()
        with Flight("kalabic-attitude", out=Path(name, "warm")) as flight:
            flight.run_until_day(_SETTLED_DAY)
            early_mb = _memory_mb()
            flight.run_until_day(6 * _SETTLED_DAY)
            late_mb = _memory_mb()
            days = flight.run_to_end().flight_days
        seconds, cpu_s = time.perf_counter() - started_s, _cpu_s() - started_cpu_s
    peer = run_peer("basilisk_attitude.py", "bsk==2.12.1", json.dumps(basilisk_case(span_s=_PEER_SPAN_S)))
    if peer["error_deg"] > 1:
        raise RuntimeError("Basilisk's controller did not hold its attitude, so its time would not be a fair one")
    ours, theirs = days * 86400 / cpu_s, _PEER_SPAN_S / peer["cpu_s"]
    table.row("Basilisk: orbit, four wheels and feedback", f"{theirs:,.0f} simulated s per CPU s")
    alone = _loop_pace()
    table.row("The same work here", f"{alone / theirs:.1f} times; {alone:,.0f}")
    measured = f"{ours / theirs:.1f} times; {cpu_s:.1f} CPU s, {seconds:.1f} s in all"
    target = f"at least {_TIMES_FASTER} times"
    table.row("The whole mission, planning and recording too", measured, target, ours >= _TIMES_FASTER * theirs)
    measured = f"{early_mb:.0f} MB on day {_SETTLED_DAY:g}, {late_mb:.0f} MB on day {6 * _SETTLED_DAY:g}"
    table.row("Memory of all its processes", measured, "flat, within 5 %", late_mb <= 1.05 * early_mb)
    return table.status
