"""The planner's process. `PlannerWorker` starts it with a socket's descriptor and the solver's name."""

import pickle
import sys
from contextlib import suppress
from pkgutil import resolve_name

from flightsw._link.children import join_parent


def main(descriptor: str, solver: str) -> None:
    channel = join_parent(descriptor)

    # These take a second, which must not pass unguarded.
    from flightsw._executive.planning.worker import COMPILING, solve
    from flightsw._kernels import on_first_compile

    on_first_compile(lambda: channel.send(pickle.dumps(COMPILING)))
    with suppress(Exception):  # the first answer reports it
        resolve_name(solver)
    with suppress(OSError):
        while True:
            channel.send(pickle.dumps(solve(solver, pickle.loads(channel.receive()))))


if __name__ == "__main__":
    main(*sys.argv[1:])
