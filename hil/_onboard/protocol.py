"""How the host and the agent talk, over the agent's standard input and output.

A request is a line of JSON, `{"id", "call", "arguments", "size"}`, and then `size` bytes. Each line of the answer is
`MARK` and JSON: any number of `{"note"}`, then `{"id", "result"}` or `{"id", "error", "bad_input"}`.
"""

import json
import sys
import threading
from contextlib import suppress

MARK = "@upspiral-1 "
"""Tells our lines from whatever a login script prints."""

_writing = threading.Lock()


class Failure(Exception):
    """A call did not succeed. The message is fit to show."""


class Refusal(Failure):
    """The user must change an option."""


def send(**fields: object) -> None:
    with _writing, suppress(OSError):  # the host has gone, which the reader finds too
        sys.stdout.write(f"\n{MARK}{json.dumps(fields)}\n")
        sys.stdout.flush()


def note(text: str) -> None:
    """Tell the user now."""
    send(note=text)
