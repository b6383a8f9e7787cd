"""A board that the user's own ssh reaches, with its configuration, agent and known hosts."""

import shlex
import shutil
import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from groundsim._errors import BadInput, LinkFailure
from hil._boards.board import Board, Settings
from hil._boards.session import ARGUMENTS, DEAF_TO_INTERRUPTS

_HOME = "~/.local/share/upspiral"
_NOT_IN_A_NAME = set("'\"`$\\;&<>|(){}*?!#~")  # a ProxyCommand would hand these to a shell
# ssh keeps the first value that it is given, so --ssh-option outranks these.
_OWN_OPTIONS = ("-T", "-oRemoteCommand=none", "-oConnectTimeout=15", "-oServerAliveInterval=30")


@dataclass(frozen=True, kw_only=True)
class Route:
    config: Path | None = None
    options: Sequence[str] = ()
    python: str = "python3"
    address: str | None = None  # of the board, for the flight link
    tunnel: bool = False


class SshBoard(Board):
    def __init__(self, destination: str, route: Route, settings: Settings | None = None) -> None:
        super().__init__(destination, settings)
        self._route = route
        user, _, host = destination.removeprefix("ssh://").rpartition("@")
        odd = any(each in _NOT_IN_A_NAME or each.isspace() or not each.isprintable() for each in destination)
        if odd or not host or "-" in (user[:1], host[0]):
            raise BadInput(f"{destination!r} is not a board. Write USER@HOST, an ssh alias, emulated or local.")
        if route.config and not route.config.is_file():
            raise BadInput(f"--ssh-config names {route.config}, which is not a file.")
        if route.address and route.tunnel:
            raise BadInput("--address names a direct way to the board, and --tunnel goes through ssh. Give one.")
        if not shutil.which("ssh"):
            raise BadInput("there is no ssh on the PATH. Install an OpenSSH client.")

    def _ssh(self, *options: str) -> list[str]:
        config = ["-F", str(self._route.config)] if self._route.config else []
        users = [part for option in self._route.options for part in ("-o", option)]
        return ["ssh", *config, *users, *_OWN_OPTIONS, *options, "--", self.name]

    def _agent_command(self) -> list[str]:
        return [*self._ssh(), self._remote_python(*ARGUMENTS)]

    def _remote_python(self, *arguments: str) -> str:
        python = self._route.python
        return shlex.join([python.replace("~", ".", 1) if python.startswith("~/") else python, *arguments])

    def _needs_tunnel(self) -> bool:
        """Also if the board saw another address than ours, as through NAT or a jump host, or a link-local one."""
        if self._route.tunnel or self._route.address:
            return self._route.tunnel
        caller = self.check().caller
        return not caller or "%" in caller or not _is_ours(caller)

    def _default_home(self) -> str:
        return _HOME

    def link_address(self) -> str:
        """Only the interface that ssh came in by, unless the user names another."""
        if self._needs_tunnel():
            return super().link_address()
        address = self._route.address or str(self.check().address)
        return f"[{address}]" if ":" in address and not address.startswith("[") else address

    @contextmanager
    def reach(self, endpoints: list[str]) -> Iterator[list[str]]:
        if not self._needs_tunnel():
            yield endpoints
            return
        ports = _free_ports(len(endpoints))
        forwards = [f"-L127.0.0.1:{port}:{each.removeprefix('tcp://')}" for port, each in zip(ports, endpoints)]
        # The remote program reads its input, so the tunnel ends with this process, however that ends.
        waiting = self._remote_python("-c", "import sys; print(flush=True); sys.stdin.read()")
        command = [*self._ssh("-oExitOnForwardFailure=yes", "-oControlPath=none", *forwards), waiting]
        pipe = subprocess.PIPE
        with subprocess.Popen([*DEAF_TO_INTERRUPTS, *command], stdin=pipe, stdout=pipe, stderr=pipe) as tunnel:
            try:
                if not (tunnel.stdout and tunnel.stdout.readline()):
                    cause = tunnel.communicate()[1].decode(errors="replace").strip()
                    raise LinkFailure(f"cannot open a tunnel to {self.name}: {cause}")
                yield [f"tcp://127.0.0.1:{port}" for port in ports]
            finally:
                tunnel.terminate()


def _is_ours(address: str) -> bool:
    try:
        with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind((address, 0))
    except OSError:
        return False
    return True


def _free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
