"""The default mission as a whole command: its first run, its start, its time beside pyqlaw, and how it scales."""

import json
import statistics
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.command import timed
from benchmarks.peering import run_peer
from flightsw.messages import Fix, Tick
from groundsim._link.launcher import launched_link
from groundsim._mission.briefing import flight_setup
from groundsim._scenario.loading import load_scenario
from groundsim._truth.kepler import to_state
from validation.suite import Table

_SCHAEFF = {
    "a_km": 24396.137,
    "e": 0.728312,
    "i_deg": 27.0,
    "raan_deg": 0.0,
    "argp_deg": 0.0,  # from 178 degrees, which mirrors this to within 2, pyqlaw skips revolutions
    "true_anomaly_deg": 180.0,
    "target_a_km": 42164.0,
    "mass_kg": 1000.0,
    "thrust_n": 0.15,
    "isp_s": 2000.0,
}
_A_TENTH_OF_THE_THRUST = "--set=thrusters.thrust_n=0.015", "--set=simulation.max_days=3000"
_MEMORY_NOISE = 1.03


def first_command_s() -> float:
    """From launching the flight app to its first command, which flies the first plan."""
    scenario = load_scenario("gto-geo")
    setup, orbit = flight_setup(scenario), scenario.orbit
    state = to_state(*orbit.size_and_shape(), orbit.i_deg, orbit.raan_deg, orbit.argp_deg, orbit.true_anomaly_deg)
    tick = Tick(sequence=0, t_s=0.0, until_s=3600.0, fix=Fix(position_km=state[0], velocity_km_s=state[1]))
    started_s = time.perf_counter()
    with launched_link() as link:
        link.open(setup)
        mode = link.command(tick).status.mode
        seconds = time.perf_counter() - started_s
        link.close("stopped", "the start has been timed")
    return seconds if mode == "planned" else float("nan")


def main() -> int:
    table = Table("The default mission")
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        fly = partial(timed, "fly", f"--out={name}/run", "--overwrite", cache=Path(name, "cache"))
        first, warm = fly(), sorted(fly() for _ in range(3))[1]
        long = fly(*_A_TENTH_OF_THE_THRUST)
    peer = run_peer("pyqlaw_transfer.py", "pyqlaw==0.2.3", json.dumps(_SCHAEFF))
    peer_s = peer["cpu_s"] if peer["arrived"] else float("nan")
    start_s = statistics.median([first_command_s() for _ in range(5)])

    measured = f"{warm.seconds:.1f} s beside {peer_s:.1f} s: {warm.seconds / peer_s:.2f} times"
    table.row("Warm, beside pyqlaw's two-body open loop", measured, "at most 2 times", warm.seconds <= 2 * peer_s)
    says_so = "compiling" in first.output
    table.row("First run, compiling", f"{first.seconds:.0f} s", "says so; under 90 s", says_so and first.seconds < 90)
    table.row("Warm start to the first command", f"{start_s:.2f} s", "under 2 s", start_s < 2)
    measured = f"{warm.flight_mb:.0f} MB; {first.flight_mb:.0f} MB compiling"
    table.row("Largest flight process", measured, "under 250 MB, warm", warm.flight_mb < 250)
    measured = f"{long.seconds:.1f} s: {long.seconds / warm.seconds:.1f} times"
    table.row("Ten times as long a flight: time", measured, "at most 10 times", long.seconds <= 10 * warm.seconds)
    measured, holds = f"{long.all_mb:.0f} MB beside {warm.all_mb:.0f} MB", long.all_mb <= _MEMORY_NOISE * warm.all_mb
    table.row("Ten times as long a flight: all memory", measured, "the same, to 3 %", holds)
    return table.status
