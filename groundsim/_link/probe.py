"""Tell a flight app that has ended from a line that is cut: only the first refuses a connection."""

import ipaddress
import socket
import threading

_TIMEOUT_S, _PAUSE_S = 1.0, 0.2


class Probe:
    """Knocks at the endpoint from a thread, until it is refused or stopped."""

    def __init__(self, endpoint: str) -> None:
        self.refused = False
        self._stopped = threading.Event()
        threading.Thread(target=self._knock, args=(endpoint,), name="probe", daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _knock(self, endpoint: str) -> None:
        while not self.refused:
            self.refused = _is_refused(endpoint)
            if self._stopped.wait(_PAUSE_S):
                return


def host_of(endpoint: str) -> str:
    return endpoint.removeprefix("tcp://").rpartition(":")[0]


def is_local(endpoint: str) -> bool:
    if not endpoint.startswith("tcp://") or host_of(endpoint) == "localhost":
        return True
    try:
        return ipaddress.ip_address(host_of(endpoint).strip("[]")).is_loopback
    except ValueError:
        return False


def _is_refused(endpoint: str) -> bool:
    try:
        if endpoint.startswith("ipc://"):
            with socket.socket(socket.AF_UNIX) as caller:
                caller.settimeout(_TIMEOUT_S)
                caller.connect(endpoint.removeprefix("ipc://"))
        else:
            address = host_of(endpoint).strip("[]"), int(endpoint.rpartition(":")[2])
            socket.create_connection(address, _TIMEOUT_S).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError | FileNotFoundError)
    return False
