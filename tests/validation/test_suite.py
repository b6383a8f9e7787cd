import importlib
import sys

import pytest

from validation.suite import run_suite


@pytest.fixture
def package(tmp_path, monkeypatch):
    sources = {"__init__": "", "rig": "", "meets": "def main(): return 0", "misses": "def main(): return 1"}
    (tmp_path / "trials").mkdir()
    for name, source in sources.items():
        (tmp_path / "trials" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("trials")
    for name in ("trials", *(f"trials.{name}" for name in sources)):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(("names", "status"), [(["meets"], 0), (["meets", "misses"], 1), ([], 1)])
def test_the_status_says_whether_any_target_was_missed(package, names, status):
    assert run_suite(package, names) == status


@pytest.mark.parametrize("name", ["rig", "absent"])
def test_a_name_that_would_measure_nothing_is_refused(package, capsys, name):
    assert run_suite(package, ["meets", name]) == 2
    said = capsys.readouterr()
    assert "Choose from: meets, misses." in said.err
    assert not said.out
