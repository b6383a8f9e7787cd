"""Kalabić's whole transfer with attitude control at 1 s, beside Basilisk at the same step."""

import json
import os
import statistics
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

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
_ROUNDS = 5


class _Mission(NamedTuple):
    days: float
    cpu_s: float  # of all its processes, with their start-up
    early_mb: float
    late_mb: float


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


def _mission(folder: Path) -> _Mission:
    started_s = _cpu_s()
    with Flight("kalabic-attitude", out=folder, overwrite=True) as flight:
        flight.run_until_day(_SETTLED_DAY)
        early_mb = _memory_mb()
        flight.run_until_day(6 * _SETTLED_DAY)
        late_mb = _memory_mb()
        days = flight.run_to_end().flight_days
    return _Mission(days, _cpu_s() - started_s, early_mb, late_mb)


def _basilisk_pace() -> float:
    run_peer.cache_clear()
    peer = run_peer("basilisk_attitude.py", "bsk==2.12.1", json.dumps(basilisk_case(span_s=_PEER_SPAN_S)))
    if peer["error_deg"] > 1:
        raise RuntimeError("Basilisk's controller did not hold its attitude, so its time would not be a fair one")
    return _PEER_SPAN_S / peer["cpu_s"]


def main() -> int:
    table = Table("Attitude control at 1 s")
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        _mission(Path(name))  # compiles
        rounds = [(_mission(Path(name)), _basilisk_pace(), _loop_pace()) for _ in range(_ROUNDS)]  # meet the same noise
    missions, peers, loops = zip(*rounds)
    theirs, alone = statistics.median(peers), statistics.median(loops)
    table.row("Basilisk: orbit, four wheels and feedback", f"{theirs:,.0f} simulated s per CPU s")
    table.row("The same work here", f"{alone / theirs:.1f} times; {alone:,.0f}")
    ratios = sorted(mission.days * 86400 / mission.cpu_s / peer for mission, peer in zip(missions, peers))
    ratio, cpu_s = statistics.median(ratios), statistics.median(mission.cpu_s for mission in missions)
    measured = f"{ratio:.1f} times ({ratios[0]:.1f} to {ratios[-1]:.1f}); {cpu_s:.1f} CPU s"
    target = f"at least {_TIMES_FASTER} times"
    table.row("The whole mission, planning and recording too", measured, target, ratio >= _TIMES_FASTER)
    *_, early_mb, late_mb = missions[0]
    measured = f"{early_mb:.0f} MB on day {_SETTLED_DAY:g}, {late_mb:.0f} MB on day {6 * _SETTLED_DAY:g}"
    table.row("Memory of all its processes", measured, "flat, within 5 %", late_mb <= 1.05 * early_mb)
    return table.status
