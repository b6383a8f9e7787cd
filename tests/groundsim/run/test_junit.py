from hypothesis import given, settings
from hypothesis import strategies as st
from junitparser import JUnitXml

from groundsim._run.junit import Check, write_junit

ANY_TEXT = st.text(st.characters(exclude_categories=()), min_size=1)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(ANY_TEXT)
def test_a_ci_server_can_read_it_whatever_the_text(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "junit.xml"
    checks = [Check(text, text, text, 1.5), Check("sound", detail=text), Check("left out", skipped=text)]
    assert not write_junit(path, text, lambda: checks)
    (suite,) = JUnitXml.fromfile(str(path))
    assert (suite.tests, suite.failures, suite.skipped, suite.time) == (3, 1, 1, 1.5)
    assert [(case.is_passed, case.is_skipped) for case in suite] == [(False, False), (True, False), (False, True)]


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    assert write_junit(tmp_path / "absent" / "junit.xml", "suite", list).startswith("junit.xml: ")
