"""End a study with its report, so that the plots need no second command."""

import sys
from pathlib import Path

from groundsim._errors import BadInput


def add_report(folder: Path) -> bool:
    """Says where it is, or why there is none. True if it was written."""
    from groundsim._report.writing import write_report

    try:
        print(f"  Report      {write_report(folder)}", flush=True)
    except BadInput as problem:
        print(f"groundsim: there is no report: {problem}", file=sys.stderr)
        return False
    return True
