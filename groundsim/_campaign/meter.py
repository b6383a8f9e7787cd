"""The CPU time of one flight, whose processes are not the only ones that the worker has."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_STARTING = threading.Lock()


class Meter:
    """Counts the thread that made it, and the processes that it starts in `adopting`."""

    def __init__(self) -> None:
        self._started_s, self._apart_s = time.thread_time(), 0.0
        self._adopted: set[psutil.Process] = set()

    @property
    def cpu_s(self) -> float:
        return round(time.thread_time() - self._started_s + self._apart_s, 3)

    @contextmanager
    def adopting(self) -> Iterator[None]:
        with _STARTING:
            before = set(psutil.Process().children())
            yield
            self._adopted = set(psutil.Process().children()) - before

    def read_processes(self) -> None:
        """Call while they still live."""
        with suppress(psutil.Error):
            tree = [each for root in self._adopted for each in (root, *root.children(recursive=True))]
            self._apart_s = sum(sum(process.cpu_times()[:4]) for process in tree)
