"""Launch a flight app, keep its log, and do to it what a scenario's faults ask."""

import fcntl
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from hil._onboard import caps, commands, releases
from hil._onboard.protocol import Failure, Refusal, note
from hil._onboard.usage import Meter

_SAMPLE_S, _FIRST_SAMPLES_S = 1.0, [0.2] * 25  # a short flight must not end between two samples
_RESTART_S = 60.0
_FLIGHTS_KEPT = 20
_LOGS = ("flightsw.log", "usage.csv")


class _Flight:
    def __init__(self, command: list[str], folder: Path) -> None:
        self.listening: dict[str, Any] = {}
        self.pid: int | None = None  # of the flight process
        self.changed = threading.Condition()
        self._log = (folder / _LOGS[0]).open("a", buffering=1)
        self._started_s = time.monotonic()
        self._lifeline, theirs = socket.socketpair()
        with theirs:
            descriptor = fcntl.fcntl(theirs, fcntl.F_DUPFD, 10)  # clear of those that a shell script can name
        command = [*command, f"--lifeline={descriptor}"]
        self.process = commands.start(command, stdout=self._log, stderr=subprocess.STDOUT, pass_fds=[descriptor])
        os.close(descriptor)
        self.meter = Meter(self.process.pid, folder / _LOGS[1])
        threading.Thread(target=self._follow, daemon=True).start()
        threading.Thread(target=self._measure, daemon=True).start()

    def _follow(self) -> None:
        with suppress(OSError), self._lifeline.makefile() as lines:
            for report in map(json.loads, lines):
                self._record(
                    " ".join(f"{value}" if key == "type" else f"{key}={value}" for key, value in report.items())
                )
                with self.changed:
                    if report["type"] in ("Listening", "CannotListen"):
                        self.listening = report | {"startup_s": time.monotonic() - self._started_s}
                    elif report["type"] == "Started":
                        self.pid = report["pid"]
                    elif report["type"] == "Compiling":
                        note("The flight app is compiling kernels, which `hil deploy` does ahead of time.")
                    self.changed.notify_all()
        self._record(f"Ended with status {self.process.wait()}")
        with self.changed:
            self.pid, self.listening = None, self.listening or {"type": "Ended"}
            self.changed.notify_all()

    def _measure(self) -> None:
        waits_s = chain(_FIRST_SAMPLES_S, repeat(_SAMPLE_S))
        while self.process.poll() is None:
            time.sleep(next(waits_s))
            self.meter.sample()

    def _record(self, text: str) -> None:
        with suppress(OSError):  # a full disk must not stop a flight
            print(f"{time.strftime('%FT%TZ', time.gmtime())} {text}", file=self._log)


_flights: list[_Flight] = []  # a session has at most one


def prepare(home: str, laws: dict[str, str]) -> str:
    """Make a folder for a flight's logs and its user's laws, and remove the oldest."""
    flights = Path(home, "flights")
    flights.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):
        for old in sorted(flights.iterdir(), key=lambda each: each.stat().st_mtime)[:-_FLIGHTS_KEPT]:
            if not releases.is_in_use(old):
                shutil.rmtree(old, ignore_errors=True)
    folder = tempfile.mkdtemp(prefix=time.strftime("%Y%m%d-%H%M%S-", time.gmtime()), dir=flights)
    fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_SH)
    releases.place(f"{folder}/laws", laws)
    os.environ["UPSPIRAL_LAWS"] = f"{folder}/laws"
    return folder


def launch(command: list[str], folder: str, limits: dict[str, float]) -> dict[str, Any]:
    """Returns once the app listens."""
    _flights.append(flight := _Flight([*caps.prefix(limits), *command], Path(folder)))
    with flight.changed:
        flight.changed.wait_for(lambda: flight.listening)
    if flight.listening["type"] == "CannotListen":
        raise Refusal(flight.listening["reason"])
    if flight.listening["type"] == "Ended":
        last = "".join(Path(folder, _LOGS[0]).read_text(errors="replace").splitlines()[-2:-1])
        cause = "it passed the memory cap" if caps.memory_kills() else last or f"status {flight.process.returncode}"
        raise Failure(f"the flight app ended as it started: {cause}")
    return flight.listening


def sample() -> dict[str, Any]:
    return _flights[0].meter.sample() | {"memory_kills": caps.memory_kills()}


def restart() -> None:
    """Kill the flight process. Returns once the supervisor has started another, or has itself ended."""
    flight = _flights[0]
    with flight.changed:
        if (victim := flight.pid) is not None:
            with suppress(ProcessLookupError):
                os.kill(victim, signal.SIGKILL)
            if not flight.changed.wait_for(lambda: flight.pid != victim, _RESTART_S):
                raise Failure("the supervisor did not restart the flight process")


def set_switch(name: str, on: bool) -> None:
    if on:
        _in_state(name).touch()
    else:
        _in_state(name).unlink(missing_ok=True)


def damage(name: str, offset: int) -> None:
    with suppress(FileNotFoundError), _in_state(name).open("r+b") as file:
        file.seek(offset)
        file.write(b"\x80")


def logs(folder: str) -> dict[str, str]:
    """Any session can fetch them."""
    for flight in _flights:
        with flight.changed:
            flight.changed.wait_for(lambda: not any(each.pid for each in _flights), 1.0)
    return {name: Path(folder, name).read_text(errors="replace") for name in _LOGS}


def see_out() -> None:
    """A flight that has begun, and so has a checkpoint, goes on without ssh. It ends when it loses its simulator."""
    for flight in _flights:
        with suppress(Failure, OSError):
            if any(_in_state("").iterdir()):
                flight.process.wait()


def _in_state(name: str) -> Path:
    if not (state := _flights[0].listening.get("state")):
        raise Failure("the flight app could make no temporary folder, which this fault needs")
    return Path(state, name)


CALLS = (prepare, launch, sample, restart, set_switch, damage, logs)
