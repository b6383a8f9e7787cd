import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundsim._errors import BadInput
from groundsim._scenario.files import bundled
from hil._bench import search
from hil._bench.budgets import Budgets, load_budgets
from hil._bench.results import Results


def test_the_bundled_budgets_allow_no_miss_by_a_replan_and_are_no_scenario() -> None:
    budgets = load_budgets()
    assert budgets.most["replan_misses"] == 0 and budgets.least["replans"] >= 1
    assert "board" not in bundled()


def test_a_budget_is_met_at_its_limit_and_only_by_a_figure_that_was_measured() -> None:
    budgets = Budgets({"memory_mb": 512, "replan_s": 60, "temperature_c": 80}, {"speed": 100})
    good = {"memory_mb": 512.0, "replan_s": 1.0, "speed": 100.0, "temperature_c": None, "misses": 9.0}
    assert budgets.broken(good) == []
    for key, value in ("memory_mb", 512.1), ("replan_s", None), ("temperature_c", 81.0), ("speed", 99.0):
        assert budgets.broken(good | {key: value}) == [key]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("format = 2\n[most]\nmisses = 0", "reads only format = 1"),
        ("[most]\nmemory = 1", 'Did you mean "memory_mb"'),
        ("memory_mb = 1", "belongs under"),
        ("most = 1", "must be a table"),
        ("format = 1", "sets no budget"),
        ("[most", "not valid TOML"),
        *((f"[least]\nspeed = {bad}", "finite number") for bad in ("nan", "inf", "-1", "true", '"fast"', "[1]")),
    ],
)
def test_bad_budgets_are_refused_by_name(tmp_path: Path, text: str, said: str) -> None:
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(BadInput, match=f"mine.toml: .*{said}"):
        load_budgets(path)


def test_emulated_figures_are_labelled_in_the_table_and_the_file(tmp_path: Path) -> None:
    results = Results("a stand-in", True, Budgets({"memory_mb": 512}, {}), {"memory_mb": 600.0, "speed": 3200.0})
    rows = [" ".join(line.split()) for line in results.lines()]
    assert "Memory of all flight processes, peak 600 MB (emulated) at most 512 MISS" in rows
    assert "Highest speed held, times real time 3,200 (emulated)" in rows
    assert results.save(tmp_path) == []
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["emulated"], summary["outcome"], summary["broken"]) == (True, "failed", ["memory_mb"])


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(-1, 8))
def test_the_search_reports_a_speed_that_was_held_and_is_near_the_highest(exponent: float) -> None:
    limit = 10**exponent
    tried = list(search.trials(lambda speed: "" if speed <= limit else "late"))
    found = search.highest(tried)
    assert found is not None and len(tried) <= 8
    assert found == 0 if limit < 1 else min(limit / 1.5, search.FASTEST) <= found <= limit
