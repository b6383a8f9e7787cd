import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from groundsim._campaign import warming
from groundsim._scenario.loading import load_scenario


@pytest.mark.parametrize("compiles", [True, False])
def test_others_wait_for_the_first_case_only_if_it_compiles(tmp_path, monkeypatch, compiles):
    monkeypatch.setattr(warming, "cache_root", lambda: tmp_path)
    case, entered = load_scenario("gto-geo"), threading.Event()

    def second():
        with warming.Warming(case, lambda: False):
            entered.set()

    with ThreadPoolExecutor(1) as executor, warming.Warming(case, lambda: False) as first:
        executor.submit(second)
        if compiles:
            first.note_compiling()
        first.flown_a_while()
        assert entered.wait(0.3 if compiles else 60) != compiles
    assert entered.is_set()
