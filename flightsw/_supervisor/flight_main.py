"""The flight process. The supervisor starts it with a socket's descriptor and its settings, as JSON."""

import ctypes
import signal
import sys
from contextlib import suppress

from flightsw._link.children import join_parent

_PR_SET_PDEATHSIG = 1


def main(descriptor: str, settings_json: str) -> None:
    channel = join_parent(descriptor)
    if sys.platform == "linux":  # ends even a process that is frozen, or whose interpreter a user's law has seized
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))

    # The imports take a second, which must not pass unguarded.
    import msgspec

    from flightsw._executive.planning.worker_start import start_worker
    from flightsw._supervisor.exchange import Settings
    from flightsw._supervisor.voice import Voice

    settings = msgspec.json.decode(settings_json, type=Settings)
    with suppress(ConnectionError):  # the supervisor has gone
        if settings.attitude_only:
            from flightsw._supervisor import attitude

            attitude.serve(channel)
        else:
            voice = Voice(channel)
            worker = start_worker(voice.waiting) if settings.early_planner else None

            from flightsw._supervisor import flight

            flight.serve(channel, voice, settings, worker)


if __name__ == "__main__":
    main(*sys.argv[1:])
