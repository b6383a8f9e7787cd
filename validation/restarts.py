"""Kill the flight process at random moments, and compare the flight with one that nobody disturbed."""

import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgpack
import psutil
import zmq

from flightsw._supervisor.supervisor import HEALTHY_TICKS
from validation.runs import kept_run, rows_in
from validation.suite import Table

KILLS = 100
_MOMENTS = ("at random", "in a checkpoint write", "at random", "in a checkpoint write", "while restarting")


@dataclass(frozen=True)
class Ordeal:
    status: int
    kills: Counter[str]


def orders(days: Sequence[float]) -> str:
    """An override: on each day, thrust is inhibited at once, and a time-tagged order resumes it."""
    pairs = (f'{{kind="inhibit",day={day}}},{{kind="resume",day={day},at_day={day + 0.07}}}' for day in days)
    return f"commands=[{','.join(pairs)}]"


_ORDERS = orders(range(1, 120, 2))


def events_in(folder: Path, start: str) -> list[dict[str, str]]:
    return [event for event in rows_in(folder / "events.csv") if event["name"].startswith(start)]


def fly_under_fire(folder: Path, overrides: Sequence[str], moments: Sequence[str], seed: int) -> Ordeal:
    """One kill for each of `moments`, unless the flight ends first."""
    command = [sys.executable, "-m", "groundsim", "fly", f"--out={folder}", *(f"--set={each}" for each in overrides)]
    draws, kills = random.Random(seed), Counter[str]()
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as launcher,
        zmq.Context() as context,
        context.socket(zmq.SUB) as listener,
    ):
        assert launcher.stdout
        listener.subscribe(b"event")
        listener.subscribe(b"status")
        listener.connect(launcher.stdout.readline().split()[-1])
        (supervisor,) = psutil.Process(launcher.pid).children()
        victim = None
        with suppress(psutil.NoSuchProcess):
            for moment in moments:
                successor = _flight_process(supervisor, victim)
                if moment == "while restarting":
                    time.sleep(draws.uniform(0.0, 0.5))
                else:
                    _await_health(listener, supervisor, after_restart=victim is not None)
                    time.sleep(draws.uniform(0.0, 0.01))
                if moment == "in a checkpoint write":
                    _freeze_in_a_write(successor, draws)
                successor.kill()
                victim = successor
                kills[moment] += 1
        launcher.communicate()
    return Ordeal(launcher.returncode, kills)


def _flight_process(supervisor: psutil.Process, predecessor: psutil.Process | None) -> psutil.Process:
    while not (found := [child for child in supervisor.children() if child != predecessor]):
        _check_alive(supervisor)
        time.sleep(0.01)
    return found[0]


def _await_health(listener: zmq.Socket[bytes], supervisor: psutil.Process, *, after_restart: bool) -> None:
    """Kills that came faster would rightly end in safe mode."""
    ticks = 0
    while ticks <= HEALTHY_TICKS:
        while not listener.poll(100):
            _check_alive(supervisor)
        topic, body = listener.recv_multipart()
        if topic == b"event" and msgpack.unpackb(body)["name"] == "restarted":
            after_restart, ticks = False, 0
        ticks += topic == b"status" and not after_restart


def _check_alive(process: psutil.Process) -> None:
    if process.status() == psutil.STATUS_ZOMBIE:
        raise psutil.NoSuchProcess(process.pid)


def _freeze_in_a_write(process: psutil.Process, draws: random.Random) -> None:
    """Stop it again and again, until it is caught with a checkpoint open."""
    while True:
        process.suspend()
        while process.status() != psutil.STATUS_STOPPED:
            _check_alive(process)
        if any(Path(file.path).name.startswith("checkpoint") for file in process.open_files()):
            return
        process.resume()
        time.sleep(draws.uniform(0.0, 0.0002))


def compare_under_fire(table: Table, reference: Path, kills: int, seed: int) -> int:
    """Returns the number of kills, which is smaller if the flight arrived first."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ordeal = fly_under_fire(folder, [_ORDERS], [_MOMENTS[n % len(_MOMENTS)] for n in range(kills)], seed)
        restarts, torn = events_in(folder, "restarted"), events_in(folder, "checkpoint damaged")
        sent, received = events_in(reference, "order"), events_in(folder, "order")
        same = (folder / "trajectory.csv").read_bytes() == (reference / "trajectory.csv").read_bytes()
    for moment, count in ordeal.kills.items():
        table.row(f"Kills {moment}", str(count))
    table.row("Restarts reported", str(len(restarts)), "one for each kill", len(restarts) == ordeal.kills.total())
    table.row("Torn checkpoints reported", str(len(torn)))
    table.row("Receipts", f"{len(received)} of {len(sent)}", "the same, at the same times", received == sent)
    table.row("Trajectory", "identical" if same else "differs", "byte for byte", same and ordeal.status == 0)
    return len(restarts)


def main() -> int:
    table, kills = Table(f"{KILLS} kills of the flight process, in the default mission"), 0
    with kept_run("fly", "gto-geo", _ORDERS) as (calm, reference):
        table.row("Undisturbed flight", f"{calm}, in {calm.seconds:.0f} s", "arrives, clean audit", calm.sound)
        while kills < KILLS and (more := compare_under_fire(table, reference, KILLS - kills, seed=kills)):
            kills += more
    table.row("Kills in all", str(kills), str(KILLS), kills == KILLS)
    return table.status
