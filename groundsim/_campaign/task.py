"""What a worker does with one seed."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from distributed import Status, Worker, get_worker
from msgspec.structs import replace

from groundsim._campaign.parcel import Parcel
from groundsim._campaign.row import Cost, Result, Row, unflown_row, with_plan
from groundsim._cluster.release import source_digest
from groundsim._errors import BadInput
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Scenario


class Order(NamedTuple):
    """What all the cases of a campaign have in common."""

    parcel: Parcel
    first_seed: int
    compare_plan: bool
    source: str  # the digest of the code that is to fly them


def fly_seed(order: Order, seed: int) -> Result:
    """A refusal of the first seed is raised, as a mistake in the scenario. Any later one is that case's failure."""
    if source_digest() != order.source:
        raise BadInput("a worker has another version of Upspiral. Install the same one on every machine.")
    started_s, worker = time.perf_counter(), get_worker()
    # Dask clears a worker's own folder even after it was killed.
    with tempfile.TemporaryDirectory(prefix="case-", dir=worker.local_directory) as folder:
        try:
            case = load_scenario(str(order.parcel.unpack(Path(folder))), [f"seed={seed}"])
            row, cost = _flown(case, order.compare_plan, _abandonment(worker))
        except BadInput as refusal:
            row, cost = unflown_row(seed, str(refusal).replace(f"{folder}/", "")), Cost()
            if seed == order.first_seed:
                raise BadInput(row["reason"]) from None
    row["reason"] = row["reason"].replace(f"{folder}/", "")
    return Result(seed, row, cost._replace(wall_s=round(time.perf_counter() - started_s, 3)))


def _flown(case: Scenario, compare_plan: bool, is_abandoned: Callable[[], bool]) -> tuple[Row, Cost]:
    # These need numba, which the client and the scheduler can do without.
    from groundsim._campaign.flight import fly_case, plan_days
    from groundsim._campaign.warming import Warming

    with Warming(case, is_abandoned) as warming:
        row, cpu_s, lost_link = fly_case(case, warming, is_abandoned)
        if lost_link:  # if the flight app is to blame, it happens again
            row, cpu_s, _ = fly_case(case, warming, is_abandoned)
        if not compare_plan or row["outcome"] != "arrived" or row["thrust_fault"]:
            return row, Cost(cpu_s)
        started_s = time.thread_time()
        days = plan_days(replace(case, guidance=replace(case.guidance, law="replan")), is_abandoned)
        return row if days is None else with_plan(row, days), Cost(cpu_s, round(time.thread_time() - started_s, 3))


def _abandonment(worker: Worker) -> Callable[[], bool]:
    """Tells whether nobody waits any longer for the task of the calling thread. Dask cannot stop a thread itself."""
    task = worker.state.tasks[worker.get_current_task()]
    return lambda: task.state == "cancelled" or worker.status in (Status.closing, Status.closed)
