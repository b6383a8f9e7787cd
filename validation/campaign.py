"""300 dispersed missions from four kinds of orbit, each beside its own ground plan, and an audit of a sample.

It takes about 45 minutes of CPU. With $UPSPIRAL_CAMPAIGNS naming a folder, the campaigns stay there and resume.
"""

import os
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from groundsim._campaign.statistics import lower_bound
from validation.runs import completed, rows_in, run, summary_in
from validation.suite import Table

RUNS = {"campaign-gto": 85, "campaign-super-gto": 80, "campaign-meo": 75, "campaign-leo": 60}
SEEDS_APART = 1000  # so that no two starts share a date or a fault


def main() -> int:
    table, rows = Table(f"{sum(RUNS.values())} dispersed missions"), []
    with TemporaryDirectory(prefix="upspiral-") as scratch:
        for number, (name, runs) in enumerate(RUNS.items()):
            folder = Path(os.environ.get("UPSPIRAL_CAMPAIGNS", scratch), name)
            rows += _campaign(table, name, runs, SEEDS_APART * number, folder)
    passed = sum(row["passed"] == "1" for row in rows)
    bound = lower_bound(passed, len(rows))
    measured = f"{passed} of {len(rows)}: {100 * bound:.3f} % at 95 % confidence"
    table.row("arrive with no limit broken", measured, "all, of at least 300", passed == len(rows) >= 300)

    eligible = [row for row in rows if row["outcome"] == "arrived" and row.get("thrust_fault") == "0"]
    excess = [float(row["over_plan_percent"]) for row in eligible if row["over_plan_percent"]]
    table.row("ground plans that arrive", f"{len(excess)} of {len(eligible)}", "all", len(excess) == len(eligible))
    median, p99, most = np.percentile(excess or [np.inf], (50, 99, 100))
    measured = f"p50 {median:.2f} %, p99 {p99:.2f} %, most {most:.2f} %"
    table.row("over the plan, with no thrust fault", measured, "p99 within 2 %", p99 <= 2.0)
    kinds = {kind for row in rows for kind in row["fault_kinds"].split()}
    table.row("faults that struck", f"{sum(int(row['faults'] or 0) for row in rows)}, of {len(kinds)} kinds")
    return table.status


def _campaign(table: Table, name: str, runs: int, seed: int, folder: Path) -> list[dict[str, str]]:
    options = f"--runs={runs}", f"--seed={seed}", f"--out={folder}", "--compare-plan"
    ended = completed("groundsim", "campaign", name, *options)
    if ended.returncode not in (0, 1):
        raise RuntimeError(ended.stderr)
    summary, rows = summary_in(folder, ended), rows_in(folder / "runs.csv")
    days = summary["percentiles"].get("flight_days", {"min": 0, "max": 0})
    measured = f"{summary['passed']} pass, {days['min']:.1f} to {days['max']:.1f} d, {summary['cpu_s_per_run']} s each"
    table.row(name, measured, f"all {runs}", summary["passed"] == runs)
    for failure in summary["failures"]:
        table.row(f"  seed {failure['seed']}", failure["reason"], holds=False)
    seasons = {datetime.fromisoformat(row["epoch"]).month // 3 % 4 for row in rows if row["epoch"]}
    table.row("  seasons", str(len(seasons)), "4", len(seasons) == 4)
    for row in {row["seed"]: row for row in (rows[0], max(rows, key=lambda row: int(row["faults"] or 0)))}.values():
        _repeat(table, name, row)
    return rows


def _repeat(table: Table, name: str, row: dict[str, str]) -> None:
    again = run("fly", name, f"seed={row['seed']}")
    same = (again.days, again.kg) == (float(row["flight_days"]), float(row["propellant_kg"]))
    title = f"  seed {row['seed']} alone, with {row['faults']} faults"
    table.row(title, str(again), "its row, and a clean audit", same and again.sound == (row["passed"] == "1"))
