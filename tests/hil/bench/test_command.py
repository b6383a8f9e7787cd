import csv
import json
import subprocess
import sys
from pathlib import Path


def bench(folder: Path, *options: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "hil", "bench", "--board=local", f"--home={folder}/home", f"--out={folder}/out"]
    return subprocess.run([*command, *options], capture_output=True, text=True, timeout=600)


def test_a_short_bench_measures_saves_and_fails_on_the_one_budget_that_is_broken(tmp_path: Path) -> None:
    (budgets := tmp_path / "tight.toml").write_text("[most]\nmemory_mb = 1\n[least]\nsteps = 20\nspeed = 1\n")
    ended = bench(tmp_path, "--minutes=0.04", "--no-speed-search", f"--budgets={budgets}")
    assert (ended.returncode, ended.stderr) == (1, "hil: local failed: outside the budgets for memory_mb.\n")
    figures = json.loads((tmp_path / "out/summary.json").read_text())["figures"]
    rows = list(csv.DictReader((tmp_path / "out/samples.csv").read_text().splitlines()))
    assert len(rows) == figures["steps"] and sum(bool(row["miss"]) for row in rows) == figures["misses"]
    assert figures["replanning_percent"] > 0 and figures["idle_max_ms"] > 0 and figures["memory_mb"] > 50
    assert 0 < figures["listening_s"] < figures["first_command_s"] and figures["speed"] is None

    again = bench(tmp_path)
    assert again.returncode == 2 and "--overwrite" in again.stderr


def test_bad_options_are_refused_before_anything_is_written(tmp_path: Path) -> None:
    for option, said in ("--minutes=nan", "above 0"), (f"--budgets={tmp_path}/none.toml", "cannot be read"):
        ended = bench(tmp_path, option)
        assert ended.returncode == 2 and said in ended.stderr
    assert not (tmp_path / "out").exists()
