"""Verdicts as JUnit XML, which CI servers show as test results."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from groundsim._run.files import GrowingFile

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class Check(NamedTuple):
    """One test case. It has passed unless it has a `failure` or is `skipped`, each of which is a line saying why."""

    name: str
    failure: str = ""
    detail: str = ""
    seconds: float = 0.0
    skipped: str = ""


def write_junit(path: Path, suite: str, checks: Callable[[], Iterable[Check]]) -> str:
    """Returns why the file could not be written, or nothing. `checks` is gone through twice, and never held."""
    tests = failures = skipped = 0
    seconds = 0.0
    for check in checks():
        tests, seconds = tests + 1, seconds + check.seconds
        failures += bool(check.failure)
        skipped += bool(check.skipped and not check.failure)
    totals = f'tests="{tests}" failures="{failures}" errors="0" time="{seconds:.3f}"'
    name = tostring(Element("testsuite", name=_legal(suite)), "unicode").removesuffix("/>")
    file = GrowingFile(path)
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<testsuites {totals}>\n'.encode())
    file.write(f'{name}{totals} skipped="{skipped}">\n'.encode())
    for check in checks():
        file.write(f"{tostring(_test_case(suite, check), 'unicode')}\n".encode())
    file.write(b"</testsuite>\n</testsuites>\n")
    file.finish()
    return file.loss


def _test_case(suite: str, check: Check) -> Element:
    case = Element("testcase", classname=_legal(suite), name=_legal(check.name), time=f"{check.seconds:.3f}")
    if check.failure:
        SubElement(case, "failure", message=_legal(check.failure)).text = _legal(check.detail)
    elif check.skipped:
        SubElement(case, "skipped", message=_legal(check.skipped))
    elif check.detail:
        SubElement(case, "system-out").text = _legal(check.detail)
    return case


def _legal(text: str) -> str:
    """XML cannot hold most control characters or a lone surrogate, even as references."""
    return _NOT_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
