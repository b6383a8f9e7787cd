"""A planner that can be asked whether it has finished, and so need never be waited for."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from flightsw._executive.planning.worker import PlannerWorker, Result
from flightsw._planner.contract import Request


class BackgroundPlanner:
    """A thread of its own hands each request to the worker, keeps watch over it, and takes the answer."""

    def __init__(self, worker: PlannerWorker, on_wait: Callable[[], None]) -> None:
        self._worker, self._on_wait = worker, on_wait
        self._thread = ThreadPoolExecutor(1, "planner")
        self._pending: Future[Result] | None = None
        self._answered = False

    def prepare(self) -> None:
        self._thread.submit(self._worker.prepare)

    def submit(self, request: Request) -> None:
        if self._pending:
            self._pending.cancel()
        self._pending = self._thread.submit(self._solve, request)

    def ready(self) -> bool:
        return self._pending is not None and self._pending.done()

    def collect(self) -> Result:
        pending, self._pending = self._pending, None
        while pending:
            try:
                return pending.result(timeout=0.1)
            except TimeoutError:
                self._on_wait()
        return self._worker.collect()

    def _solve(self, request: Request) -> Result:
        if self._answered:  # the first plan is part of the start-up, with no deadline to give way to
            self._worker.give_way()
        self._worker.submit(request)
        result = self._worker.collect()
        self._answered = True
        return result
