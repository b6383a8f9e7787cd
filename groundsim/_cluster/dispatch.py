"""Keep every thread of a cluster busy, with no more jobs in hand than that."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import itemgetter
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from distributed import Client, Future

from groundsim._cluster.client import threads_of
from groundsim._errors import BadInput, LinkFailure

_Answer = TypeVar("_Answer")

_POLL_S = 0.1
_CENSUS_S = 1.0
_ATTEMPTS = 3  # each of which Dask itself moves from a lost worker up to three times


class Dispatcher(Executor):
    """Its methods raise LinkFailure once the cluster can do no more. `check` may raise, to end the work."""

    def __init__(self, client: Client, patience_s: float, check: Callable[[], None] = lambda: None) -> None:
        self._client, self._census, self._check = client, _Census(client, patience_s), check

    def answers(self, jobs: Iterator[Callable[[], _Answer]]) -> Iterator[_Answer]:
        """As they finish."""
        running: _Running[_Answer] = _Running(self._client)
        try:
            while True:
                self._check()
                for job in islice(jobs, max(self._census.threads() - len(running), 0)):
                    running.start(_Task(job))
                if not running:
                    return
                yield from running.next_answer()
        finally:
            running.abandon()

    def map(self, fn: Callable[..., _Answer], *iterables: Iterable[Any], **_: Any) -> Iterator[_Answer]:
        jobs = (partial(_numbered, number, fn, arguments) for number, arguments in enumerate(zip(*iterables)))
        return (answer for _, answer in sorted(self.answers(jobs), key=itemgetter(0)))


def _numbered(number: int, function: Callable[..., _Answer], arguments: tuple[Any, ...]) -> tuple[int, _Answer]:
    return number, function(*arguments)


class _Task(Generic[_Answer]):
    """Opaque, so that Dask neither searches a job's arguments for keys of its own nor rebuilds their tuples."""

    __name__ = "upspiral"

    def __init__(self, job: Callable[[], _Answer]) -> None:
        self.attempts = 0
        self._job = job

    def __call__(self) -> _Answer:
        return self._job()


class _Running(Generic[_Answer]):
    def __init__(self, client: Client) -> None:
        self._client = client
        self._tasks: dict[Future[_Answer], _Task[_Answer]] = {}
        self._ended: SimpleQueue[Future[_Answer]] = SimpleQueue()

    def __len__(self) -> int:
        return len(self._tasks)

    def start(self, task: _Task[_Answer]) -> None:
        task.attempts += 1
        try:
            future = self._client.submit(task, pure=False)
        except Exception:
            raise LinkFailure("the scheduler has gone") from None
        self._tasks[future] = task
        future.add_done_callback(self._ended.put)  # type: ignore[no-untyped-call]

    def next_answer(self) -> list[_Answer]:
        """One, or none if it does not come soon."""
        try:
            future = self._ended.get(timeout=_POLL_S)
        except Empty:
            return []
        task = self._tasks.pop(future)
        try:
            return [future.result(timeout=10)]
        except BadInput:
            raise
        except Exception as error:
            if task.attempts >= _ATTEMPTS:
                raise LinkFailure(f"the workers failed on one job again and again, with {error!r}") from None
            self.start(task)
            return []
        finally:
            future.release()  # type: ignore[no-untyped-call]

    def abandon(self) -> None:
        for future in self._tasks:
            with suppress(OSError):
                future.release()  # type: ignore[no-untyped-call]


class _Census:
    """Workers may come and go."""

    def __init__(self, client: Client, patience_s: float) -> None:
        self._client, self._patience_s = client, patience_s
        self._staffed_s, self._due_s, self._threads = time.monotonic(), 0.0, 0

    def threads(self) -> int:
        """At least 1, so that a job waits for the next worker to join."""
        if (now_s := time.monotonic()) >= self._due_s:
            try:
                self._threads, self._due_s = threads_of(self._client), now_s + _CENSUS_S
            except OSError:
                raise LinkFailure("the scheduler has gone") from None
            if self._threads:
                self._staffed_s = now_s
            elif now_s - self._staffed_s > self._patience_s:
                raise LinkFailure(f"the cluster has had no workers for {self._patience_s:g} s")
        return max(self._threads, 1)
