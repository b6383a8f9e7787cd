"""A whole transfer on the emulated Cortex-A72, beside the same one here. Its first deploy downloads."""

import json
import tempfile
import time
from pathlib import Path

from validation.runs import audit, completed, run
from validation.suite import Table

_SCENARIO = "gto-geo"


def main() -> int:
    table = Table(f"{_SCENARIO} on an emulated Cortex-A72")
    started_s = time.perf_counter()
    deployed = completed("hil", "deploy", "--board=emulated")
    outcome = deployed.stderr.strip() if deployed.returncode else f"{time.perf_counter() - started_s:.0f} s"
    table.row("deploy and self-test", outcome, "passes", not deployed.returncode)
    if deployed.returncode:
        return table.status
    host = run("fly", _SCENARIO)
    with tempfile.TemporaryDirectory(prefix="upspiral-") as name:
        folder, started_s = Path(name), time.perf_counter()
        flown = completed("hil", "fly", _SCENARIO, f"--out={folder}", "--board=emulated")
        seconds = time.perf_counter() - started_s
        if not (folder / "board/flightsw.log").is_file():
            table.row("flight", flown.stderr.strip(), "arrives", holds=False)
            return table.status
        summary, board = (json.loads((folder / each).read_text()) for each in ("summary.json", "board/board.json"))
        audited, compiled = audit(folder), "Compiling" in (folder / "board/flightsw.log").read_text()
    usage, apart = board["usage"], summary["propellant_kg"] / host.kg - 1.0
    ending = f"{summary['outcome']}, {summary['flight_days']:.2f} d, {summary['propellant_kg']:.3f} kg"
    table.row("on this machine", f"{host.summary['outcome']}, {host.days:.2f} d, {host.kg:.3f} kg")
    table.row("on the board", ending, "arrives", summary["outcome"] == "arrived")
    if audited:
        table.row("audit", ", ".join(audited["findings"]) or "no findings", "none", not audited["findings"])
    table.row("propellant, against this machine's", f"{100 * apart:+.4f} %", "within 0.2 %", abs(apart) < 0.002)
    peak_mb = usage["peak_memory_mb"]
    table.row("peak memory, qemu's own included", f"{peak_mb:.0f} MB", "under 512 MB", peak_mb < 512)
    table.row("with shared pages counted for each process", f"{usage['peak_resident_mb']:.0f} MB")
    table.row("kernels compiled in flight", "some" if compiled else "none", "none", not compiled)
    table.row("emulated CPU time, and wall time", f"{usage['cpu_s']:.0f} s, {seconds:.0f} s")
    return table.status
