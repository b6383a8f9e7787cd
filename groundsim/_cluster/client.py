"""A Dask client: of a cluster of its own on this machine, or of the user's."""

import logging
import os
import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from urllib.parse import urlsplit

import dask.config
from distributed import Client, LocalCluster, Worker, WorkerPlugin

from groundsim._cluster.release import source_digest
from groundsim._errors import BadInput

_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS: dict[str, object] = {
    "logging": {"distributed": "critical", "tornado": "critical", "asyncio": "critical"},
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,  # it makes every large array cost page faults
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
_SAME_VERSION = "Install the same version of Upspiral for the scheduler and for every worker."


class _Mute(WorkerPlugin):
    """A row says how its case ended. What the flight apps and the solvers print would only garble the terminal."""

    def setup(self, worker: Worker) -> None:
        with Path(os.devnull).open("wb") as nowhere:
            for descriptor in (1, 2):
                os.dup2(nowhere.fileno(), descriptor)


def cores() -> int:
    from dask.system import CPU_COUNT  # heeds the affinity and a container's quota

    return int(CPU_COUNT)


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    with _quiet(), dask.config.set(_LOCAL_SETTINGS), ExitStack() as stack:
        with _deaf_to_ctrl_c():
            cluster = LocalCluster(  # type: ignore[no-untyped-call]
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=None,
                plugins=(_Mute(),),
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        yield stack.enter_context(Client(cluster, set_as_default=False))  # type: ignore[no-untyped-call]


@contextmanager
def remote_client(address: str, patience_s: float) -> Iterator[Client]:
    """Raises BadInput unless the scheduler answers, and has a worker, within that time."""
    _check_address(address)
    with _quiet():
        try:
            client = Client(address, timeout=patience_s, set_as_default=False)  # type: ignore[no-untyped-call]
        except OSError:
            raise BadInput(
                f"no Dask scheduler answered at {address} within {patience_s:g} s. "
                "Start one with `dask scheduler`, or leave out --scheduler to use this machine."
            ) from None
        except Exception as error:
            raise BadInput(f"cannot use the scheduler at {address}: {error}") from None
        try:
            _await_worker(client, address, patience_s)
            _check_versions(client)
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=5)  # type: ignore[no-untyped-call]


def threads_of(client: Client) -> int:
    """How many tasks the cluster can run at once. Raises OSError if the scheduler has gone."""
    if client.status != "running":
        raise OSError("the connection is closed")
    return sum(client.nthreads().values())  # type: ignore[no-untyped-call]


def _check_address(address: str) -> None:
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"tcp://{address}")
        if parts.hostname and parts.port:
            return
    raise BadInput(f'--scheduler "{address}" must read tcp://HOST:PORT, as `dask scheduler` prints it.')


def _await_worker(client: Client, address: str, patience_s: float) -> None:
    deadline_s = time.monotonic() + patience_s
    while not threads_of(client):
        if time.monotonic() > deadline_s:
            raise BadInput(
                f"the scheduler at {address} had no workers within {patience_s:g} s. "
                f"Start some with `dask worker {address} --nworkers=-1 --nthreads 1`."
            )
        time.sleep(0.1)


def _check_versions(client: Client) -> None:
    try:
        client.run_on_scheduler(source_digest)  # type: ignore[no-untyped-call]
        digests = client.run(source_digest, on_error="return")
    except Exception as error:
        raise BadInput(f"the scheduler cannot run Upspiral ({error}). {_SAME_VERSION}") from None
    for worker, digest in digests.items():
        if digest != source_digest() and not isinstance(digest, OSError):  # one that has just left does no harm
            has = "another version" if isinstance(digest, str) else "no working copy"
            raise BadInput(f"the worker at {worker} has {has} of Upspiral. {_SAME_VERSION}")


@contextmanager
def _quiet() -> Iterator[None]:
    """Whatever goes wrong reaches the user as one message of ours."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        logging.disable(before)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Threads and processes that start meanwhile inherit the mask, so only this thread ever acts on Ctrl-C."""
    resource_tracker.ensure_running()  # which would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
