"""Run the planner off the control path: in a child process that can be killed, or in this one."""

import os
import pickle
import signal
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import NamedTuple, Protocol, Self

from flightsw._executive.planning.worker_start import PATIENCE, REPLAN, start_worker
from flightsw._link.children import Child
from flightsw._link.vigil import Hung, Patience
from flightsw._planner.contract import Answer, Request

Solver = Callable[[Request], Answer]

COMPILING = "compiling"
"""What the child sends, ahead of its result, when it starts to compile."""

HUNG = "the planner stopped answering, and was killed"

_NICENESS = 5  # above the flight process's


class Result(NamedTuple):
    answer: Answer
    cpu_s: float


class Planner(Protocol):
    """One request at a time. No method raises for the planner's own faults: they come back as answers with no plan."""

    def prepare(self) -> None:
        """Get ready for a request, without waiting."""

    def submit(self, request: Request) -> None: ...

    def ready(self) -> bool:
        """Whether a paced flight may collect."""

    def collect(self) -> Result:
        """Wait for the answer to the last request."""


def solve(solver: Solver | str, request: Request) -> Result:
    """Run a solver, given itself or as "module:function"."""
    started_s = time.process_time()
    try:
        function: Solver = resolve_name(solver) if isinstance(solver, str) else solver
        answer = function(request)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}:{place.lineno}"
        answer = Answer(None, 0, f"the planner raised {type(error).__name__} at {where}: {error}")
    return Result(answer, time.process_time() - started_s)


class _Closing:
    def close(self) -> None:
        """Release whatever is held. It may be called twice."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class InlinePlanner(_Closing):
    """Plans in the caller's process, with the same answers at the same ticks as the worker."""

    def __init__(self, solver: Solver | str = REPLAN) -> None:
        self._solver = solver
        self._request: Request | None = None

    def prepare(self) -> None:
        """There is nothing to start."""

    def submit(self, request: Request) -> None:
        self._request = request

    def ready(self) -> bool:
        return True

    def collect(self) -> Result:
        request, self._request = self._request, None
        return solve(self._solver, request) if request else Result(Answer(None, 0, "nothing was asked"), 0.0)


class PlannerWorker(_Closing):
    """Plans in a child process, which starts when it is first needed and again if it has died or hung.

    `on_wait` is called ten times a second while waiting for the child. While the file `hang_switch` exists, the child
    is frozen whenever it is given a request: a fault for tests, which is then found as any other hang is.
    """

    def __init__(
        self,
        on_compile: Callable[[], None] = lambda: None,
        solver: str = REPLAN,
        *,
        on_wait: Callable[[], None] = lambda: None,
        hang_switch: Path | None = None,
        patience: Patience = PATIENCE,
        started: Child | None = None,
    ) -> None:
        self._on_compile, self._on_wait = on_compile, on_wait
        self._solver, self._hang_switch, self._patience = solver, hang_switch, patience
        self._child = started
        self._busy = False
        self._failure = ""  # why the last request was not taken

    @property
    def pid(self) -> int | None:
        return self._child.process.pid if self._child else None

    def prepare(self) -> None:
        with suppress(OSError):  # `submit` tries again
            self._living_child()

    def give_way(self) -> None:
        """Let whatever has a deadline run first."""
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, self._living_child().process.pid, os.nice(0) + _NICENESS)

    def ready(self) -> bool:
        """Always, at the cost of a wait. `BackgroundPlanner` is for a flight that cannot afford one."""
        return True

    def submit(self, request: Request) -> None:
        if self._busy:
            self.collect()  # its answer would be taken for this request's
        try:
            child = self._living_child()
            if self._hang_switch and self._hang_switch.exists():
                child.process.send_signal(signal.SIGSTOP)
            child.vigil.reset()
            child.channel.send(pickle.dumps(request))
            self._busy = True
        except (Hung, OSError) as fault:
            self.close()
            self._failure = HUNG if isinstance(fault, Hung) else "the planner's process did not take the request"

    def collect(self) -> Result:
        child, failure, self._failure = self._child, self._failure, ""
        if child is None or not self._busy:
            return _no_plan(failure or "nothing was asked")
        try:
            while not isinstance(message := pickle.loads(child.channel.receive()), Result):
                child.vigil.allow_compiling()
                self._on_compile()
        except (Hung, OSError) as fault:
            self.close()
            died = f"the planner's process died (status {child.process.returncode})"
            return _no_plan(HUNG if isinstance(fault, Hung) else died)
        self._busy = False
        return message

    def close(self) -> None:
        child, self._child, self._busy = self._child, None, False
        if child:
            child.end()

    def _living_child(self) -> Child:
        if self._child is None or self._child.process.poll() is not None:
            self.close()
            self._child = start_worker(self._on_wait, self._solver, self._patience)
        return self._child


def _no_plan(reason: str) -> Result:
    return Result(Answer(None, 0, reason), 0.0)
