"""Thirty days of GTO with 8x8 gravity, the Sun and the Moon, beside satkit at the same accuracy.

The two tools differ in ephemeris and Earth orientation by more than either errs. So each one's error is taken against
a tight integration of its own forces, and satkit is timed at the loosest tolerance that is as accurate as the truth.
"""

import json
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from benchmarks.peering import run_peer
from flightsw.messages import Profile
from groundsim._truth.constants import DAY_S, EARTH_GM_KM3_S2
from validation.suite import Table
from validation.truth import GTO, TWO_BODY, Rerun

_EPOCH = datetime(2024, 3, 21, tzinfo=UTC)  # satkit's measured Earth orientation covers this month
_SPAN_S = 30 * DAY_S
_CHECK_S = 3600.0  # between the times at which tracks are compared
_TIGHT_STEP_S = 30.0
_TOLERANCES = [10 ** (-half / 2) for half in range(18, 29)]  # the last is satkit's reference
_REPEATS = 5
_PEER_NEEDS = Path(__file__).parent / "peers" / "satkit_month.txt"


def _coast(knot_gap_s: float) -> tuple[float, NDArray[np.float64]]:
    """CPU seconds, tables of the Sun and Moon included, and the J2000 track. No step is longer than the gap."""
    times_s = np.arange(0, _SPAN_S + 1, knot_gap_s).tolist()
    axes, firing = [(1.0, 0.0, 0.0)] * len(times_s), [False] * (len(times_s) - 1)
    started_s = time.process_time()
    case = Rerun(replace(TWO_BODY, epoch=_EPOCH, gravity="8x8", sun_moon=True), GTO, EARTH_GM_KM3_S2)
    rows = case.truth.fly(Profile(frame="inertial", t_s=times_s, axis=axes, firing=firing))
    cpu_s = time.process_time() - started_s
    rows = np.vstack([rows, case.truth.last_row()])
    return cpu_s, np.array([case.to_j2000(row[1:4]) for row in rows[rows[:, 0] % _CHECK_S == 0]])


def _apart_m(track_km: ArrayLike, other_km: ArrayLike) -> float:
    return 1e3 * float(np.linalg.norm(np.subtract(track_km, other_km), axis=1).max())


def main() -> int:
    table = Table("30 days of GTO truth: 8x8, Sun and Moon")
    _, tight_km = _coast(_TIGHT_STEP_S)
    cpu_s, track_km = min((_coast(_CHECK_S) for _ in range(_REPEATS)), key=lambda coast: coast[0])
    error_m = _apart_m(track_km, tight_km)
    question = {
        "date": (_EPOCH.year, _EPOCH.month, _EPOCH.day),
        "state_km": (*GTO[0], *GTO[1]),
        "times_s": np.arange(0, _SPAN_S + 1, _CHECK_S).tolist(),
        "tolerances": _TOLERANCES,
    }
    answer = run_peer("satkit_month.py", f"--requirement={_PEER_NEEDS}", json.dumps(question))
    *coasts, reference = answer["coasts"]
    for coast in coasts:
        coast["error_m"] = _apart_m(coast["track_km"], reference["track_km"])
    peer: dict[str, Any] = next((coast for coast in coasts if coast["error_m"] <= error_m), coasts[-1])
    table.row("The truth, with a row every 300 s", f"{cpu_s:.3f} CPU s, error {error_m:.3g} m")
    for coast in coasts[max(coasts.index(peer) - 1, 0) :][:2]:
        name = f"satkit at a tolerance of {coast['tolerance']:.0e}"
        table.row(name, f"{coast['cpu_s']:.3f} CPU s, error {coast['error_m']:.3g} m")
    table.row("Between the two tight references", f"{_apart_m(tight_km, reference['track_km']):.0f} m")
    ratio = peer["cpu_s"] / cpu_s
    table.row("Beside satkit at the same accuracy", f"{ratio:.1f} times faster", "no slower", ratio >= 1)
    return table.status
