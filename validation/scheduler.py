"""A campaign and a trade on a separately started scheduler with two workers, one killed midway, beside local ones."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from validation.runs import running
from validation.suite import Table

RUNS = 6
CAMPAIGN = (
    "campaign",
    "campaign-meo",
    f"--runs={RUNS}",
    "--set=thrusters.thrust_n=2",
    "--set=dispersion.faults_per_year=60",
)
TRADE = ("trade", "morante-gto", "--population=24", "--generations=3")

_LOOPBACK = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
_PATIENCE_S = 1800.0


def main() -> int:
    table = Table("A separate scheduler with two workers on loopback")
    with TemporaryDirectory(prefix="upspiral-") as name, ExitStack() as stack:
        root = Path(name)
        address, (victim, _) = _cluster(stack, root)
        remote = f"--scheduler={address}", f"--connect-timeout={_PATIENCE_S}"
        with _started(root, "groundsim", *CAMPAIGN, "--out=remote", *remote) as campaign:
            _await(lambda: _flown(root / "remote") >= 2 and len(victim.children(recursive=True)) >= 3)
            flight_app, flown = victim.children(recursive=True), _flown(root / "remote")
            victim.kill()
            status = campaign.wait()
        table.row("a worker killed in flight", f"after {flown} of {RUNS} cases; exit {status}", "exit 0", status == 0)
        left = [each for each in flight_app if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]
        table.row("its flight app's processes", f"{len(left)} of {len(flight_app)} are left", "none", not left)

        with _started(root, "groundsim", *CAMPAIGN, "--out=local", "--workers=1") as campaign:
            _await(lambda: _flown(root / "local") >= 2)
            campaign.send_signal(signal.SIGKILL)
        _finish(root, *CAMPAIGN, "--out=local", "--workers=3")
        _compare(table, "runs.csv, beside a local one killed and resumed", root, "remote", "local", "runs.csv")

        _finish(root, *TRADE, "--out=remote-trade", *remote)
        _finish(root, *TRADE, "--out=local-trade")
        _compare(table, "front.csv, beside a local one", root, "remote-trade", "local-trade", "front.csv")
    return table.status


def _cluster(stack: ExitStack, root: Path) -> tuple[str, list[psutil.Process]]:
    """Each worker has a working folder of its own, and no nanny to bring it back."""
    card = root / "scheduler.json"
    stack.enter_context(_started(root, "dask", "scheduler", *_LOOPBACK, "--port=0", f"--scheduler-file={card}"))
    _await(lambda: card.is_file() and card.read_text().endswith("}"))
    address, options = json.loads(card.read_text())["address"], (*_LOOPBACK, "--nthreads=1", "--no-nanny")
    workers = [stack.enter_context(_started(root / name, "dask", "worker", address, *options)) for name in "ab"]
    return address, [psutil.Process(worker.pid) for worker in workers]


def _started(folder: Path, module: str, *arguments: str) -> AbstractContextManager[subprocess.Popen[str]]:
    folder.mkdir(exist_ok=True)
    errors = subprocess.DEVNULL if module == "dask" else None
    return running(sys.executable, "-m", module, *arguments, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)


def _finish(folder: Path, *arguments: str) -> None:
    with _started(folder, "groundsim", *arguments) as process:
        process.wait()


def _flown(folder: Path) -> int:
    journal = folder / "journal.jsonl"
    return journal.read_bytes().count(b"\n") - 1 if journal.is_file() else 0


def _await(holds: Callable[[], bool]) -> None:
    deadline_s = time.monotonic() + _PATIENCE_S
    while not holds():
        if time.monotonic() > deadline_s:
            raise TimeoutError("the experiment has stalled")
        time.sleep(0.1)


def _compare(table: Table, title: str, root: Path, one: str, other: str, file: str) -> None:
    ours, theirs = ((root / name / file).read_bytes() for name in (one, other))
    rows = len(ours.splitlines()) - 1
    measured = f"{rows} rows, {'the same' if ours == theirs else 'different'}"
    table.row(title, measured, "the same, byte for byte", ours == theirs and rows >= RUNS)
