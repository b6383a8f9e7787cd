import json

import pytest
from pytest import approx
from scipy.stats import binomtest

from groundsim._campaign.folder import write_results
from groundsim._campaign.journal import Journal
from groundsim._campaign.parcel import Parcel
from groundsim._campaign.row import Cost, Result, unflown_row
from groundsim._campaign.statistics import lower_bound
from groundsim._campaign.task import Order
from groundsim._errors import BadInput
from groundsim._scenario.loading import load_scenario

SCENARIO = load_scenario("gto-geo")
ORDER = Order(Parcel.of(SCENARIO), 0, False, "code")


def arrival(seed):
    row = {"outcome": "arrived", "passed": 1, "flight_days": 100.0 + seed, "worst_altitude_km": 300.0 - seed}
    return Result(seed, unflown_row(seed, "") | row, Cost(2.0))


@pytest.mark.parametrize(("successes", "trials"), [(0, 5), (1, 1), (299, 300), (300, 300), (99_950, 100_000)])
def test_the_bound_is_scipys_exact_one(successes, trials):
    assert lower_bound(successes, trials) == approx(binomtest(successes, trials, 0.5, "greater").proportion_ci().low)


def test_a_journal_that_is_cut_anywhere_resumes_with_its_whole_lines(tmp_path):
    path = tmp_path / "journal.jsonl"
    with Journal(path, ORDER, 3) as journal:
        for seed in (2, 0, 1):
            journal.add(arrival(seed))
    whole = path.read_bytes()
    for size in range(0, len(whole), 7):
        path.write_bytes(whole[:size])
        with Journal(path, ORDER, 3) as journal:
            assert journal.flown == max(whole[:size].count(b"\n") - 1, 0)
            for seed in journal.pending():
                journal.add(arrival(seed))
        with Journal(path, ORDER, 4) as journal:
            assert list(journal.results()) == [*map(arrival, range(3))] and list(journal.pending()) == [3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parcel": Parcel.of(load_scenario("gto-geo", ["orbit.i_deg=26"]))}, "another scenario"),
        ({"first_seed": 1}, "another --seed"),
        ({"source": "newer"}, "another version"),
    ],
)
def test_another_campaign_is_refused_and_nothing_is_lost(tmp_path, change, message):
    path = tmp_path / "journal.jsonl"
    with Journal(path, ORDER, 3) as journal:
        journal.add(arrival(0))
    before = path.read_bytes()
    with pytest.raises(BadInput, match=message):
        Journal(path, ORDER._replace(**change), 3)
    assert path.read_bytes() == before


def test_the_summary_adds_up_the_rows(tmp_path):
    with Journal(tmp_path / "journal.jsonl", ORDER, 102) as journal:
        journal.add(Result(101, unflown_row(101, "it broke"), Cost(2.0)))
        for seed in range(101):
            journal.add(arrival(seed))
        write_results(tmp_path, "name", SCENARIO, 102, journal, "")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["outcome"], summary["arrived"], summary["cpu_s_per_run"]) == ("failed", 101, 2)
    assert list(summary["percentiles"]["flight_days"].values()) == [101, 100, 101, 105, 150, 195, 199, 200]
    assert summary["limits"] == {"altitude_km": {"limit": 150, "worst": 200, "seed": 100}}
    assert [failure["seed"] for failure in summary["failures"]] == [101]


def test_a_parcel_needs_none_of_the_files_that_it_was_made_from(tmp_path):
    (law := tmp_path / "law.py").write_text("def push(view): ...\n")
    parcel = Parcel.of(load_scenario("gto-geo", [f"guidance.law={law}:push"]))
    law.unlink()
    arrived = load_scenario(str(parcel.unpack(tmp_path / "elsewhere")))
    assert arrived.guidance.law.startswith(str(tmp_path / "elsewhere")) and Parcel.of(arrived) == parcel
