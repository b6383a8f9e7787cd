"""One conversation with the agent on a board.

The command that starts it is always the same. Every path and name travels as JSON, so no shell ever reads one.
"""

import json
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Self

from groundsim._errors import BadInput, LinkFailure
from hil import _onboard
from hil._onboard.protocol import MARK

ARGUMENTS = ("-I", "-S", "-c", "import sys; exec(sys.stdin.buffer.readline())")
"""What the board's Python is given."""

# Ctrl-C is for the simulator, which then needs the session for the logs. ssh keeps the terminal, for its prompts.
DEAF_TO_INTERRUPTS = ("/bin/sh", "-c", 'trap "" INT; exec "$@"', "sh")
_CLOSE_S = 4.0


class Silence(LinkFailure):
    """The session has ended or stalled."""


class Session:
    def __init__(self, name: str, command: list[str], say: Callable[[str], None]) -> None:
        self._name, self._say = name, say
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        pipe = subprocess.PIPE
        self._process = subprocess.Popen([*DEAF_TO_INTERRUPTS, *command], stdin=pipe, stdout=pipe, stderr=self._errors)
        self._answers: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._numbers, self._calling = count(), threading.Lock()
        self._reader = threading.Thread(target=self._read, name="session", daemon=True)
        self._reader.start()
        self._write(_agent())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """The agent ends all that it started, once its input closes."""
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
        try:
            self._process.wait(_CLOSE_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._errors.close()

    def call(self, call: str, /, *, data: bytes = b"", timeout_s: float | None = None, **arguments: object) -> Any:
        """Run a function of `hil._onboard`, named as "module.function". Raises BadInput or LinkFailure."""
        with self._calling:
            number, deadline_s = next(self._numbers), timeout_s and time.monotonic() + timeout_s
            self._write(_line({"id": number, "call": call, "arguments": arguments, "size": len(data)}) + data)
            while (answer := self._next_answer(deadline_s))["id"] != number:
                pass  # to a call that timed out
        if "error" in answer:
            raise (BadInput if answer["bad_input"] else LinkFailure)(f"{self._name}: {answer['error'].rstrip('.')}.")
        return answer["result"]

    def _next_answer(self, deadline_s: float | None) -> dict[str, Any]:
        try:
            answer = self._answers.get(timeout=deadline_s and max(deadline_s - time.monotonic(), 0.0))
        except queue.Empty:
            raise Silence(f"{self._name} does not answer.") from None
        if answer is None:
            self._answers.put(None)
            raise Silence(f"cannot work on {self._name}: {self._last_words().rstrip('.')}.")
        return answer

    def _last_words(self) -> str:
        status = self._process.wait()
        self._errors.seek(0)
        lines = self._errors.read().decode(errors="replace").strip().splitlines()
        hint = ". It needs Python 3.11 or later: install that, or name it with --python" if status == 127 else ""
        return (" ".join(line.strip() for line in lines[-2:]) or f"the session ended with status {status}") + hint

    def _write(self, data: bytes) -> None:
        if self._process.stdin:
            with suppress(OSError):  # the reader finds the end too, and why
                self._process.stdin.write(data)
                self._process.stdin.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.startswith(MARK.encode()) and line.endswith(b"\n"):
                    answer = json.loads(line[len(MARK) :])
                    if "note" in answer:
                        self._say(answer["note"])
                    else:
                        self._answers.put(answer)
        self._answers.put(None)


def _agent() -> bytes:
    """A line that runs the loader, and a line of sources for it."""
    folder = Path(_onboard.__file__).parent
    sources = {f"{_onboard.__name__}.{path.stem}": path.read_text(encoding="utf-8") for path in folder.glob("*.py")}
    loader = sources[f"{_onboard.__name__}.loader"]
    return f"exec({loader!a})\n".encode() + _line({"hil": "", _onboard.__name__: "", **sources})


def _line(value: object) -> bytes:
    return json.dumps(value).encode() + b"\n"
