"""A loop that only sleeps and wakes. When it wakes late, the machine itself has stalled."""

import threading
import time

_late_s: list[float] = []
_stopping = threading.Event()


def now() -> float:
    return time.monotonic()


def start(period_s: float) -> float:
    """Returns when the first beat is due."""
    first_s = time.monotonic()

    def beat() -> None:
        while not _stopping.is_set():
            due_s = first_s + len(_late_s) * period_s
            time.sleep(max(due_s - time.monotonic(), 0.0))
            _late_s.append(round(time.monotonic() - due_s, 6))

    threading.Thread(target=beat, daemon=True).start()
    return first_s


def stop() -> list[float]:
    """How late each beat was."""
    _stopping.set()
    return list(_late_s)


CALLS = (now, start, stop)
