"""Let one case on each machine compile the kernels, while the others wait to find them in the cache."""

import fcntl
import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from flightsw._kernels import cache_root
from groundsim._cluster.release import source_digest
from groundsim._errors import Interrupted
from groundsim._scenario.schema import Scenario

_POLL_S = 0.1
_WARM = b"warm"


class Warming:
    """The first to enter goes on alone: until it has `flown_a_while` without compiling, or else until it leaves."""

    def __init__(self, case: Scenario, is_abandoned: Callable[[], bool]) -> None:
        tables = (case.attitude, case.chemical, case.environment.radiation, case.limits.avoid_ring, case.screening)
        features = source_digest(), case.guidance.law.rpartition(":")[2], *map(bool, tables)
        self._path = cache_root() / f"warming-{hashlib.sha256(repr(features).encode()).hexdigest()[:16]}"
        self._is_abandoned = is_abandoned
        self._compiles = False

    def __enter__(self) -> Self:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._file = self._path.open("ab", buffering=0)
        while not (self._path.stat().st_size or self._locks()):
            if self._is_abandoned():
                self._file.close()
                raise Interrupted("the campaign has ended")
            time.sleep(_POLL_S)
        return self

    def __exit__(self, problem: object, *_: object) -> None:
        if problem is None:
            self._admit_others()
        self._file.close()

    def note_compiling(self) -> None:
        self._compiles = True

    def flown_a_while(self) -> None:
        if not self._compiles:
            self._admit_others()

    def _admit_others(self) -> None:
        with suppress(OSError):  # on a full disk they take turns
            if not self._path.stat().st_size:
                self._file.write(_WARM)

    def _locks(self) -> bool:
        """The system releases the lock however its holder ends."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)  # a file system without locks must not stop the flight
        return True
