"""One Q-law transfer inside `trade`, on one core, beside pyqlaw's."""

import json
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.peering import run_peer
from groundsim._design.batches import evaluate
from groundsim._design.case import Result
from groundsim._design.genes import electric_genes
from groundsim._design.scenarios import case_of, unplanned
from groundsim._design.stepped import stepped_transfer
from groundsim._scenario.loading import load_scenario
from validation.suite import Table

# pyqlaw's box. With the perigee at 178 degrees its steps skip whole revolutions, so both start with it at 0.
_SAME_WORK = ("orbit.argp_deg=0", "target.tolerance.a_km=42", "target.tolerance.i_deg=0.115")
_BATCH = 64


def main() -> int:
    scenario = unplanned(load_scenario("ruggiero", _SAME_WORK))
    case, thruster = case_of(scenario), scenario.thrusters[0]
    question = {name: getattr(scenario.orbit, name) for name in scenario.orbit.__struct_fields__}
    question |= {"mass_kg": case.start.mass_kg, "thrust_n": thruster.thrust_n, "isp_s": thruster.isp_s}
    peer = run_peer("pyqlaw_transfer.py", "pyqlaw==0.2.3", json.dumps(question | {"target_a_km": scenario.target.a_km}))

    table = Table("Ruggiero's GTO transfer by the Q-law, CPU time on one core")
    table.row("pyqlaw, 5 degree steps", f"{peer['cpu_s']:.2f} s, for {peer['days']:.1f} d", holds=peer["arrived"])
    designs = np.tile(electric_genes(case, 0.0, 0.0), (_BATCH, 1))
    with ThreadPoolExecutor(1) as executor:
        search = _timed(lambda: Result(*evaluate(executor, case, designs)[0]), _BATCH)
    survivor = _timed(lambda: stepped_transfer(case, case.rules, case.start, 0, 0.0), 1)
    for name, (cpu_s, result) in (("in the search, averaged", search), ("a survivor, stepped", survivor)):
        ratio = peer["cpu_s"] / cpu_s
        measured = f"{cpu_s * 1e3:.1f} ms, for {result.t_s / 86400:.1f} d: {ratio:.0f} times faster"
        table.row(name, measured, "200 times", ratio >= 200 and result.shortfall == 0.0)
    return table.status


def _timed(work: Callable[[], Result], transfers: int) -> tuple[float, Result]:
    result, repeats = work(), 5
    started_s = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started_s) / repeats / transfers, result
