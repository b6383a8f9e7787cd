"""Start the planner's process. This imports nothing heavy, so that the two processes can do their imports at once."""

from collections.abc import Callable

from flightsw._link.children import Child
from flightsw._link.vigil import Patience

REPLAN = "flightsw._planner.replan:replan"
PATIENCE = Patience(asleep_s=10.0, cpu_s=1800.0)


def start_worker(on_wait: Callable[[], None], solver: str = REPLAN, patience: Patience = PATIENCE) -> Child:
    """Apart, since OSQP prints even when told not to, and would catch Ctrl-C."""
    return Child("flightsw._executive.planning.worker_main", [solver], patience, apart=True, on_wait=on_wait)
