"""Carry out the host's calls, one at a time, and leave nothing running when the host has gone."""

import json
import os
import select
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from hil._onboard import commands, flight, idle, keys, releases, service, survey
from hil._onboard.protocol import Failure, Refusal, send

_CALLS: dict[str, Callable[..., Any]] = {
    f"{module.__name__.rpartition('.')[2]}.{call.__name__}": call
    for module in (commands, flight, idle, keys, releases, service, survey)
    for call in module.CALLS
}
_HANG_UP_MS = 300


def serve() -> None:
    """Calls run in a thread, so that the end of the input is seen during a long one."""
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    worker = ThreadPoolExecutor(1)
    try:
        while (line := sys.stdin.buffer.readline()).endswith(b"\n"):
            request = json.loads(line)
            if request["size"]:
                request["arguments"]["data"] = data = sys.stdin.buffer.read(request["size"])
                if len(data) < request["size"]:
                    break
            worker.submit(_answer, request)
        if "SSH_CONNECTION" in os.environ and _connection_is_lost():
            flight.see_out()
    finally:
        commands.end_all()
        os._exit(0)


def _answer(request: dict[str, Any]) -> None:
    try:
        send(id=request["id"], result=_CALLS[request["call"]](**request.pop("arguments")))
    except Exception as error:
        cause = str(error) if isinstance(error, Failure | OSError) else repr(error)
        send(id=request["id"], error=cause, bad_input=isinstance(error, Refusal))


def _connection_is_lost() -> bool:
    """A host that ends, however it ends, closes only our input. A connection that breaks closes our output too."""
    poller = select.poll()
    poller.register(sys.stdout, select.POLLERR | select.POLLHUP)
    return bool(poller.poll(_HANG_UP_MS))
