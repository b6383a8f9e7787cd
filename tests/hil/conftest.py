"""A real sshd on a loopback port, with its own keys, and wheels made from what is installed."""

import getpass
import os
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from flightsw._kernels import cache_root
from hil._boards.facts import Facts
from hil._deploy.wheels import LIBRARIES

_SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")


@dataclass(frozen=True)
class Server:
    config: Path  # for ssh, which knows it as "pi"
    folder: Path  # the login's home
    systemctl_calls: Path


@pytest.fixture(autouse=True)
def _own_folder(tmp_path_factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("UPSPIRAL_BOARDS", str(tmp_path_factory.getbasetemp() / "boards"))


@pytest.fixture(scope="session")
def sshd(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Server]:
    """Its logins share our kernel cache, print a greeting, and find a systemctl that only takes notes."""
    if not (_SSHD and shutil.which("ssh") and sys.platform == "linux"):
        pytest.skip("this needs Linux with openssh-server and openssh-client")
    if os.geteuid() == 0:
        Path("/run/sshd").mkdir(exist_ok=True)
    folder = tmp_path_factory.mktemp("sshd")
    for name in ("host", "user"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name], check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (folder / ".bashrc").write_text("printf 'Welcome to the board'\n")
    (folder / "systemctl").write_text(f'#!/bin/sh\nprintf "%s\\n" "$*" >> {folder}/calls\n')
    (folder / "systemctl").chmod(0o755)
    (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    (folder / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\nPidFile none\n"
        "StrictModes no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nPermitUserRC no\n"
        f'SetEnv HOME={folder} PATH={folder}:/usr/bin:/bin "UPSPIRAL_CACHE={cache_root()}"\n'
    )
    (folder / "ssh_config").write_text(
        f"Host pi\nHostName 127.0.0.1\nPort {port}\nUser {getpass.getuser()}\nIdentityFile {folder}/user\n"
        f"IdentitiesOnly yes\nIdentityAgent none\nUserKnownHostsFile {folder}/known_hosts\nBatchMode yes\n"
    )
    with subprocess.Popen([_SSHD, "-D", "-f", folder / "sshd_config", "-E", folder / "log"]) as server:
        try:
            while not _listens(port):
                assert server.poll() is None, (folder / "log").read_text()
                time.sleep(0.02)
            yield Server(folder / "ssh_config", folder, folder / "calls")
        finally:
            server.terminate()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="session")
def wheels(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    folder, waiting, done = tmp_path_factory.mktemp("wheels"), list(LIBRARIES), set()
    while waiting:
        installed = distribution(waiting.pop())
        if (name := installed.name.lower().replace("-", "_")) in done:
            continue
        done.add(name)
        needs = map(Requirement, installed.requires or ())
        waiting += [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})]
        with zipfile.ZipFile(folder / f"{name}-{installed.version}-py3-none-any.whl", "w") as wheel:
            for file in installed.files or ():
                if not {"..", "__pycache__", "tests"} & set(file.parts):
                    wheel.write(str(file.locate()), str(file))
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def pi() -> Facts:
    return Facts(
        "linux", "aarch64", "a board", 4, 950.0, 9000.0, "3.12.3", "python3", "2.31", True, "/h", None, None, None, None
    )
