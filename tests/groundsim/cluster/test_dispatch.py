"""Against a scheduler and workers on loopback, in this process. `python -m validation scheduler` kills a real one."""

import socket
import time

import pytest
from distributed import LocalCluster, get_worker

from groundsim._cluster.client import remote_client
from groundsim._cluster.dispatch import Dispatcher
from groundsim._errors import BadInput, LinkFailure


def cluster_of(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def test_a_lost_worker_costs_nothing_and_the_last_one_ends_the_work():
    def square(number):
        if number == 3 and (worker := get_worker()).name == 0:
            worker.loop.add_callback(worker.close, executor_wait=False)
        time.sleep(0.05)
        return number**2

    with cluster_of(2) as cluster, remote_client(cluster.scheduler_address, 60) as client:
        assert list(Dispatcher(client, 60).map(square, [3] * 4 + [*range(8)])) == [9] * 4 + [n * n for n in range(8)]
        with pytest.raises(LinkFailure, match="ZeroDivisionError"):
            Dispatcher(client, 60).map(divmod, [1], [0])
        cluster.sync(cluster.workers[1].close)
        with pytest.raises(LinkFailure, match="no workers"):
            Dispatcher(client, 0.1).map(square, [1])


def test_a_scheduler_without_workers_is_refused():
    with cluster_of(0) as cluster, pytest.raises(BadInput, match="no workers.*dask worker"):  # noqa: RUF043
        remote_client(cluster.scheduler_address, 1).__enter__()


def test_an_address_where_nobody_listens_is_refused():
    with socket.socket() as deaf, pytest.raises(BadInput, match="no Dask scheduler answered"):
        deaf.bind(("127.0.0.1", 0))
        remote_client(f"tcp://127.0.0.1:{deaf.getsockname()[1]}", 0.2).__enter__()


@pytest.mark.parametrize("address", ["", "8786", "tcp://127.0.0.1", "tcp://127.0.0.1:port", "tcp://[:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(BadInput, match="tcp://HOST:PORT"):
        remote_client(address, 0.2).__enter__()
