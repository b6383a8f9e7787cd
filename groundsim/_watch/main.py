"""The live page's process: listen to telemetry, and hand the latest view to the web server twice a second."""

import os
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path

import msgspec
import zmq

from flightsw._link.channel import Channel
from flightsw._link.children import join_parent
from flightsw._link.curve import present_keys
from flightsw._link.endpoints import BadEndpoint, connect
from flightsw._link.keys import BadKeys, caller_keys
from flightsw._link.wire import MAX_BYTES
from groundsim._watch.contract import Brief, Ending, Opened
from groundsim._watch.heard import TOPICS, Heard
from groundsim._watch.server import PageServer
from groundsim._watch.view import view_of

_REFRESH_S = 0.5
_QUIET_MS = 50
_HANDSHAKE_MS = 2000  # a flight app that is started later is joined when it appears
_BACKLOG = 100_000
_NICENESS = 10


def main(channel: Channel) -> None:
    brief = msgspec.json.decode(channel.receive(), type=Brief)
    try:
        server, listener = PageServer(brief.port), _subscribed(brief)
    except (OSError, BadEndpoint, BadKeys) as error:
        cause = f"cannot serve the live page on port {brief.port}: {getattr(error, 'strerror', '')}. "
        refusal = f"{cause}Choose another --watch-port." if isinstance(error, OSError) else str(error)
        channel.send(msgspec.json.encode(Opened(refusal=refusal)))
        return
    channel.send(msgspec.json.encode(Opened(url=server.url)))
    with suppress(OSError):
        os.nice(_NICENESS)
    ending: Future[Ending] = Future()
    for task in (server.serve_forever, lambda: ending.set_result(msgspec.json.decode(channel.receive(), type=Ending))):
        threading.Thread(target=task, daemon=True).start()
    heard = Heard()
    while not ending.done():
        server.show(view_of(brief, heard, time.monotonic()))
        _listen(listener, heard, ending)
    if server.viewers:
        _listen(listener, heard, ending)
        server.show_last(view_of(brief, heard, time.monotonic(), ending.result()))


def _subscribed(brief: Brief) -> zmq.Socket[bytes]:
    listener: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.SUB)
    listener.rcvhwm, listener.maxmsgsize, listener.linger = _BACKLOG, MAX_BYTES, 0
    present_keys(listener, caller_keys(Path(os.fsdecode(brief.keys))) if brief.keys else None)
    for topic in TOPICS:
        listener.subscribe(topic)
    with listener.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED) as monitor:
        connect(listener, brief.telemetry)
        monitor.poll(_HANDSHAKE_MS)
        listener.disable_monitor()
    listener.poll(_QUIET_MS)  # lets the subscriptions reach the publisher
    return listener


def _listen(listener: zmq.Socket[bytes], heard: Heard, ending: Future[Ending]) -> None:
    """Until the next refresh or, once the flight is over, until all has been heard."""
    until_s = time.monotonic() + _REFRESH_S
    while time.monotonic() < until_s:
        if listener.poll(_QUIET_MS):
            heard.take(listener.recv_multipart(), time.monotonic())
        elif ending.done():
            return


if __name__ == "__main__":
    main(join_parent(sys.argv[1]))
    os._exit(0)  # the server's threads may still be writing to a stalled page
