"""Run folders for the report's tests, flown in this process or written by formula."""

import json
import math
from pathlib import Path

import numpy as np

from flightsw._link.wire import encode
from groundsim._mission.in_process import InProcessPilot
from groundsim._mission.mission import Mission
from groundsim._run.files import csv_line
from groundsim._run.folder import RunFolder
from groundsim._scenario.loading import load_scenario, to_toml

MU_KM3_S2 = 398600.4418
MARKUP = '</script><img src="x" id="injected"><a href="x">link</a>{{ 7 * 7 }}&lt;'


class _Pilot(InProcessPilot):
    def __init__(self, folder):
        self._folder = folder

    def command(self, tick):
        command = super().command(tick)
        for message in (tick, command):
            self._folder.recording.add(message, encode(message))
        return command


def flown(path: Path, *overrides: str, stop_at_once: bool = False) -> Path:
    (path / "recording").mkdir(parents=True)
    loaded = load_scenario("gto-geo", overrides)
    folder = RunFolder(path, loaded)
    mission = Mission(loaded, _Pilot(folder), folder)
    if stop_at_once:
        mission.vehicle.wait_until_ready(lambda: None)
        mission.end("failed", "the flight app never answered")
    while mission.summary is None:
        mission.step()
    return path


def circling(path: Path, days: float, radius_km: float = 7000.0, jerk_row: int | None = None) -> Path:
    """An equatorial circle under a fixed thrust axis, which turns 10 deg after `jerk_row`. It has no recording."""
    t_s, rate = np.arange(0.0, days * 86400 + 1, 300.0), math.sqrt(MU_KM3_S2 / radius_km**3)
    cos, sin, zero = np.cos(rate * t_s), np.sin(rate * t_s), 0 * t_s
    turn = np.radians(10.0 * (np.arange(len(t_s)) > (jerk_row or len(t_s))))
    state = radius_km * np.column_stack((cos, sin, zero, -rate * sin, rate * cos, zero))
    rows = np.column_stack((t_s, state, zero + 1000, 0.1 * (cos > 0), np.cos(turn), np.sin(turn), zero))
    path.mkdir()
    header = b"t_s,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,mass_kg,thrust_n,ux,uy,uz\n"
    (path / "trajectory.csv").write_bytes(
        header + json.dumps(rows.round(9).tolist())[2:-2].replace("], [", "\n").encode()
    )
    scenario = load_scenario("gto-geo", [f"orbit={{a_km={radius_km},e=0}}", "environment.sun_direction=[1,0,0]"])
    (path / "scenario.toml").write_text(to_toml(scenario))
    angles = dict.fromkeys(("e", "i_deg", "raan_deg", "argp_deg", "true_anomaly_deg", "longitude_deg"), 0)
    final, costs = {"a_km": radius_km, "mass_kg": 1000} | angles, {"propellant_kg": 0, "delta_v_km_s": 0}
    return _summarised(path, outcome="stopped", flight_days=days, final=final, target={"a_km": 42164}, **costs)


def trade(path: Path) -> Path:
    rows = [("chemical", 0.2, 400, 1, MARKUP), ("hybrid", 60, 200, 0.9, "b.toml"), ("electric", 180, 90, 0.8, "c.toml")]
    table(path / "front.csv", "propulsion,flight_days,propellant_kg,power_fraction,scenario", rows)
    return _summarised(path, evaluations=120, population=24, generations=5)


def campaign(path: Path, runs: int) -> Path:
    """Every tenth run fails."""
    days = np.random.default_rng(0).normal(200, 5, runs).tolist()
    rows = [(seed, int(seed % 10 > 0), day, day * 0.6, 99.5, day / 7) for seed, day in enumerate(days)]
    table(path / "runs.csv", "seed,passed,flight_days,propellant_kg,worst_slew_deg_h,i_deg", rows)
    failures = [{"seed": seed, "reason": MARKUP, "command": f"fly --seed {seed}"} for seed in range(0, runs, 10)]
    counts = {"runs": runs, "flown": runs, "arrived": runs, "passed": runs - len(failures), "failures": failures[:1000]}
    limits = {"slew_deg_h": {"limit": 100, "worst": 99.5, "seed": 3}}
    return _summarised(path, kind="campaign", outcome="failed", name=MARKUP, limits=limits, **counts)


def soak(path: Path) -> Path:
    table(path / "samples.csv", "day,a_km,flight_mb,worst_latency_ms", [(0, 42164, 150, ""), (730.5, 42165, 190, 3)])
    table(path / "violations.csv", "day,check,detail", [(3.5, "mass", MARKUP)])
    trend = {"name": "memory of flight", "result": "failed", "unit": "MB", "first": 150, "last": 190, "allowed": 155}
    totals = {"years_asked": 2, "years": 2, "transfers": 0, "propellant_kg": 0, "restarts": 0, "violations": 1}
    return _summarised(path, kind="soak", outcome="failed", trends=[trend], **totals)


def table(path: Path, header: str, rows: list[tuple]) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"".join(map(csv_line, [header.split(","), *rows])))


def _summarised(path: Path, **keys: object) -> Path:
    (path / "summary.json").write_text(json.dumps({"format": 1, "reason": f"because {MARKUP}"} | keys))
    return path
