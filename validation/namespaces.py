"""A whole transfer across two network namespaces, whose link is cut and restored: paced, and in lockstep.

The namespaces and their veth pair are its own, and end with it. It needs `unshare`, `nsenter` and `ip`, and the right
to make namespaces.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from flightsw._link.keys import make_keys
from validation.runs import audit, completed, running
from validation.suite import Table

_ENDPOINT = "tcp://10.0.0.2:5750"
_CUT_S = 5.0
_FLIGHTS = {"Paced": ("--speed=50000", "--set=thrusters.thrust_n=0.75"), "Lockstep": ("--impair=delay=10ms",)}


def _inside(holder: subprocess.Popen[str]) -> list[str]:
    return ["nsenter", f"--target={holder.pid}", "--net"]


@contextmanager
def _namespaces() -> Iterator[tuple[list[str], list[str]]]:
    """How to run a command on the ground, and on board. Each lasts while a process of ours sleeps in it."""
    with ExitStack() as stack:
        hold = ("unshare", "--net", "sh", "-c", "echo held; exec sleep 86400")
        ground, board = (stack.enter_context(running(*hold, stdout=subprocess.PIPE)) for _ in range(2))
        if not all(each.stdout and each.stdout.readline() for each in (ground, board)):
            raise PermissionError("this user may not make network namespaces")
        _ip(_inside(ground), f"link add line type veth peer name line netns {board.pid}")
        for number, holder in enumerate((ground, board), start=1):
            for change in (f"address add 10.0.0.{number}/24 dev line", "link set line up", "link set lo up"):
                _ip(_inside(holder), change)
        yield _inside(ground), _inside(board)


def _ip(inside: list[str], change: str) -> None:
    subprocess.run([*inside, "ip", *change.split()], check=True)


def _fly(folder: Path, options: tuple[str, ...]) -> tuple[str, bool]:
    make_keys(folder / "keys")
    run, python = folder / "run", (sys.executable, "-m")
    serve = (*python, "flightsw", "run", "--keys=keys", f"--bind={_ENDPOINT}")
    fly = (*python, "groundsim", "fly", "--keys=keys", f"--connect={_ENDPOINT}", "--out=run", *options)
    with (
        _namespaces() as (ground, board),
        running(*board, *serve, cwd=folder, stdout=subprocess.PIPE) as app,
        running(*ground, *fly, cwd=folder, stdout=subprocess.PIPE) as simulator,
    ):
        while simulator.poll() is None and not any(path.stat().st_size > 1e5 for path in run.glob("trajectory*")):
            time.sleep(0.05)
        _ip(ground, "link set line down")
        time.sleep(_CUT_S)
        _ip(ground, "link set line up")
        said, status = simulator.communicate()[0], simulator.wait() or app.wait(60)
    summary = json.loads((run / "summary.json").read_text())
    reconnected = "reconnections" in said and " 0 reconnections" not in said
    replays = completed("groundsim", "replay", run).returncode == 0
    audited = audit(run)
    verdict = "absent" if audited is None else "failed" if audited["findings"] else "clean"
    timing = summary.get("timing")
    missed = f", {timing['missed_ticks']} of {timing['ticks']} missed" if timing else ""
    measured = f"{summary['outcome']} on day {summary['flight_days']:.1f}{missed}; audit {verdict}"
    return measured, status == 0 and summary["outcome"] == "arrived" and reconnected and replays and verdict != "failed"


def main() -> int:
    table = Table(f"Two network namespaces, with the link cut for {_CUT_S:g} s")
    if missing := [tool for tool in ("unshare", "nsenter", "ip") if not shutil.which(tool)]:
        table.row("Skipped", f"there is no {missing[0]} on the PATH")
        return table.status
    try:
        for name, options in _FLIGHTS.items():
            with tempfile.TemporaryDirectory(prefix="upspiral-") as folder:
                measured, holds = _fly(Path(folder), options)
            table.row(name, measured, "reconnects, arrives, replays", holds)
    except PermissionError as problem:
        table.row("Skipped", str(problem))
    return table.status
