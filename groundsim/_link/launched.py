"""A flight app that the simulator has started, and the faults that can be done to it from outside."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from flightsw._link.lifeline import CannotListen, Compiling, Listening, Report, Started
from flightsw._supervisor.checkpoints import COPIES
from flightsw._supervisor.exchange import HANG_SWITCH
from groundsim._errors import BadInput, LinkFailure

_RESTART_S = 60.0  # for the supervisor to notice, on a machine under any load
SERIAL_OFFSET = 12  # the top byte of a checkpoint's serial number, which is otherwise zero


class LaunchedApp:
    def __init__(self, reports: Iterator[Report], on_compile: Callable[[], None]) -> None:
        """Returns once the app is listening."""
        self._on_compile = on_compile
        self._pid: int | None = None  # of the flight process, while the supervisor lives
        self._changed = threading.Condition()
        while not isinstance(report := next(reports, None), Listening):
            if report is None:
                raise LinkFailure("the flight app ended as it started")
            if isinstance(report, CannotListen):
                raise BadInput(report.reason)
            self._note(report)
        self.endpoint, self.telemetry = report.endpoint, report.telemetry
        self.state = None if report.state is None else Path(report.state)
        self._relay = threading.Thread(target=self._follow, args=(reports,), name="lifeline", daemon=True)
        self._relay.start()

    @property
    def pid(self) -> int | None:
        """Of the flight process."""
        return self._pid

    def kill(self) -> None:
        """SIGKILL the flight process. Returns once the supervisor has started another, or has itself ended."""
        with self._changed:
            if (victim := self._pid) is not None:
                with suppress(ProcessLookupError):
                    os.kill(victim, signal.SIGKILL)
                if not self._changed.wait_for(lambda: self._pid != victim, _RESTART_S):
                    raise LinkFailure("the supervisor did not restart the flight process")

    def hang_planner(self, on: bool) -> None:
        """While on, the planner's process is frozen whenever it is given a request."""
        try:
            if on:
                self._in_state(HANG_SWITCH).touch()
            else:
                self._in_state(HANG_SWITCH).unlink(missing_ok=True)
        except OSError as error:
            raise LinkFailure(f"cannot hang the planner: {error.strerror}") from None

    def corrupt_checkpoint(self) -> None:
        """Damage the header of the first copy, if there is one yet. The next checkpoint mends it."""
        with suppress(FileNotFoundError), self._in_state(COPIES[0]).open("r+b") as file:
            file.seek(SERIAL_OFFSET)
            file.write(b"\x80")

    def await_end(self, timeout_s: float) -> None:
        self._relay.join(timeout_s)

    def _in_state(self, name: str) -> Path:
        if self.state is None:
            raise LinkFailure("the flight app could make no temporary folder, which this fault needs")
        return self.state / name

    def _follow(self, reports: Iterator[Report]) -> None:
        for report in reports:
            self._note(report)
        self._set_pid(None)

    def _note(self, report: Report) -> None:
        if isinstance(report, Started):
            self._set_pid(report.pid)
        elif isinstance(report, Compiling):
            self._on_compile()

    def _set_pid(self, pid: int | None) -> None:
        with self._changed:
            self._pid = pid
            self._changed.notify_all()
