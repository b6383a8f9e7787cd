"""Let a long command end in order."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def interruptible(interrupt: Callable[[str], None]) -> Iterator[None]:
    """Signals only raise a flag, so that the work ends between two steps with its files whole."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    if before[signal.SIGHUP] == signal.SIG_IGN:  # under nohup
        del before[signal.SIGHUP]
    for number in before:
        signal.signal(number, lambda caught, _: interrupt(f"interrupted by {signal.Signals(caught).name}"))
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
