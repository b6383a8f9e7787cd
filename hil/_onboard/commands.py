"""Start processes on the board, so that none outlives the session."""

import os
import signal
import subprocess
from contextlib import suppress
from typing import Any

from hil._onboard import caps
from hil._onboard.protocol import Failure, note

_started: list[subprocess.Popen[str]] = []


def start(command: list[str], **options: Any) -> subprocess.Popen[str]:
    """In a session of its own, whose number is its process's."""
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, start_new_session=True, text=True, errors="replace", **options
        )
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from None
    _started.append(process)
    return process


def run(command: list[str], limits: dict[str, float] | None = None) -> str:
    """Returns what it printed."""
    process = start([*caps.prefix(limits), *command], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    output, errors = process.communicate()
    if process.returncode:
        raise Failure(_cause(process.returncode, errors))
    return output


def follow(command: list[str]) -> None:
    """Show the user each indented line as it is printed. Any other line is kept, to explain a failure."""
    process = start(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    last = ""
    for line in process.stdout or ():
        if line.startswith("  ") and not last:
            note(line.rstrip())
        elif line.strip():
            last = line
    if process.wait():
        raise Failure(_cause(process.returncode, last))


def end(process: subprocess.Popen[str]) -> None:
    """Its children end with it, by their own care."""
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        try:
            process.wait(1.5)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def end_all() -> None:
    for process in _started:
        end(process)
    caps.release()


def _cause(status: int, errors: str) -> str:
    if status < 0:
        hint = ", as it is when memory runs out" if status == -signal.SIGKILL else ""
        return f"it was ended by {signal.Signals(-status).name}{hint}"
    return errors.strip().rpartition("\n")[2] or f"it ended with status {status}"


CALLS = (run, follow)
