"""Tell what kind of run a folder holds, and write its report."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from groundsim._errors import BadInput
from groundsim._report.campaign import campaign_page
from groundsim._report.flight.outline import flight_page
from groundsim._report.page import Page
from groundsim._report.rendering import SIGNATURE, render
from groundsim._report.soak import soak_page
from groundsim._report.trade import trade_page
from groundsim._run.files import PARTIAL, write_whole
from groundsim._run.stored import read_summary

_PAGES: dict[str, Callable[[Path], Page]] = {
    "flight": flight_page,
    "trade": trade_page,
    "campaign": campaign_page,
    "soak": soak_page,
}


def write_report(folder: Path, *, against: Path | None = None, out: Path | None = None) -> Path:
    """Returns its path. It replaces an earlier report, and no other file. Raises BadInput."""
    path, kind = out or folder / "report.html", _kind_of(folder)
    _check_replaceable(path)
    if against is None:
        page = _PAGES[kind](folder)
    else:
        for each in (folder, against):
            if (kind := _kind_of(each)) != "flight":
                raise BadInput(f"--against lays one flight over another, and {each} holds a {kind}.")
        page = flight_page(folder, against)
    if loss := write_whole(path, render(page)):
        with suppress(OSError):
            path.with_name(path.name + PARTIAL).unlink()
        raise BadInput(f"cannot write {path.parent / loss}. Choose another place with --out FILE.")
    return path


def _kind_of(folder: Path) -> str:
    summary = read_summary(folder)
    kind = str(summary.get("kind", "trade" if "evaluations" in summary else "flight"))
    if kind not in _PAGES:
        raise BadInput(f'{folder} holds a run of the kind "{kind}", which this version has no report for.')
    return kind


def _check_replaceable(path: Path) -> None:
    try:
        if not path.exists():
            return
        if path.is_file():
            with path.open("rb") as file:
                if SIGNATURE in (start := file.read(512)) or not start:
                    return
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}. Choose another place with --out FILE.") from None
    raise BadInput(f"{path} exists and is not a report, so it is left alone. Name another file with --out FILE.")
