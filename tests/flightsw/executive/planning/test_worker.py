import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import cast

import psutil
import pytest

from flightsw._executive.planning.worker import HUNG, PlannerWorker, Result
from flightsw._link.vigil import Patience
from flightsw._planner.contract import Answer, Request

OBEY = "tests.flightsw.executive.solvers:obey"


@pytest.fixture
def worker() -> Iterator[PlannerWorker]:
    with PlannerWorker(solver=OBEY) as worker:
        yield worker


def ask(worker: PlannerWorker, order: str) -> Result:
    worker.submit(cast(Request, order))
    return worker.collect()


def test_one_quiet_child_serves_until_closed(capfd: pytest.CaptureFixture[str]) -> None:
    compiles: list[None] = []
    with PlannerWorker(lambda: compiles.append(None), OBEY) as worker:
        assert not worker.pid
        pid = ask(worker, "print").answer.iterations
        assert pid != os.getpid()
        assert not compiles
        assert "ValueError at solvers.py" in ask(worker, "raise").answer.reason
        assert ask(worker, "compile").cpu_s > ask(worker, "sleep").cpu_s
        assert len(compiles) == 1

        worker.submit(cast(Request, "sleep"))
        os.kill(pid, signal.SIGINT)
        assert worker.collect().answer.iterations == pid
    assert not psutil.pid_exists(pid)
    assert capfd.readouterr() == ("", "")


def test_a_dead_child_is_reported_and_replaced(worker: PlannerWorker) -> None:
    assert "died (status 3)" in ask(worker, "die").answer.reason
    assert ask(worker, "again").answer.reason == "again"


@pytest.mark.parametrize("request_bytes", [10, 10**7], ids=["small", "more than the socket holds"])
def test_a_frozen_child_is_killed_and_comes_back_as_an_answer_with_no_plan(tmp_path: Path, request_bytes: int) -> None:
    switch = tmp_path / "hang"
    switch.touch()
    with PlannerWorker(solver=OBEY, hang_switch=switch) as worker:
        worker.prepare()
        pid = worker.pid
        assert ask(worker, "x" * request_bytes) == Result(Answer(None, 0, HUNG), 0.0)
        assert pid
        assert not psutil.pid_exists(pid)


def test_a_child_that_sleeps_is_hung_but_one_that_works_as_long_is_not() -> None:
    with PlannerWorker(solver=OBEY, patience=Patience(asleep_s=0.7, cpu_s=60.0)) as worker:
        assert ask(worker, "work").answer.reason == "work"
        assert ask(worker, "sleep for ever").answer.reason == HUNG


def test_a_child_that_spins_is_killed_at_its_limit_of_processor_time() -> None:
    with PlannerWorker(solver=OBEY, patience=Patience(asleep_s=60.0, cpu_s=0.2)) as worker:
        assert ask(worker, "work").answer.reason == HUNG


def test_an_abandoned_request_does_not_answer_the_next(worker: PlannerWorker) -> None:
    worker.submit(cast(Request, "first"))
    assert ask(worker, "second").answer.reason == "second"


def test_a_planner_that_cannot_be_imported_is_an_answer_not_a_crash() -> None:
    with PlannerWorker(solver="flightsw.absent:replan") as worker:
        assert "ModuleNotFoundError" in ask(worker, "").answer.reason


def test_a_compiling_child_ends_when_its_parent_is_killed() -> None:
    script = f"""
from flightsw._executive.planning.worker import PlannerWorker
worker = PlannerWorker(lambda: print(worker.pid, flush=True), "{OBEY}")
worker.submit("compile for ever")
worker.collect()
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=environment) as parent:
        assert parent.stdout
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    deadline = time.monotonic() + 2.0
    with suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                child.kill()
                pytest.fail("the child outlived its parent")
            time.sleep(0.02)
