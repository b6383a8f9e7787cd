"""Random faults, as a Poisson process. Those of any one day depend on the seed, the kinds and the rate alone."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from groundsim._errors import BadInput
from groundsim._scenario.faults import check_fault
from groundsim._scenario.schema import Fault, Scenario
from groundsim._scenario.soak import YEAR_DAYS

_STREAM = 30  # keeps these draws apart from others of the same seed
_BLOCK_DAYS = 100


class Severity(NamedTuple):
    """Hours are log-uniform between their bounds, and values uniform. None leaves the key out."""

    hours: tuple[float, float] | None = None
    value: tuple[float, float] | None = None


SEVERITIES = {
    "thruster_out": Severity(hours=(1, 48)),
    "thrust_scale": Severity(hours=(6, 96), value=(0.7, 0.95)),
    "wheel_failure": Severity(hours=(6, 96)),  # always the first wheel, so that two never fail at once
    "od_outage": Severity(hours=(12, 72)),
    "od_outlier": Severity(value=(5, 200)),
    "gnss_outage": Severity(hours=(1, 24)),
    "gnss_outlier": Severity(value=(1, 50)),
    "ground_link_loss": Severity(hours=(6, 72)),
    "restart": Severity(),
    "planner_hang": Severity(),
    "corrupt_checkpoint": Severity(),
    "clock_jump": Severity(hours=(1, 48), value=(-3600, 3600)),
    "message_lost": Severity(hours=(1, 12), value=(0.05, 0.3)),
    "message_repeated": Severity(hours=(1, 12), value=(0.05, 0.3)),
    "message_late": Severity(hours=(1, 12), value=(0.05, 0.3)),
    "message_corrupt": Severity(hours=(1, 12), value=(0.05, 0.3)),
}

ALL = tuple(SEVERITIES)
RESTARTING = ("restart", "corrupt_checkpoint", "planner_hang")  # the last replaces the planner's process
WITHOUT_RESTARTS = tuple(kind for kind in ALL if kind not in RESTARTING)


def draw_faults(seed: int, kinds: Sequence[str], per_year: float, from_day: float, until_day: float) -> list[Fault]:
    """Those that start in a span, in order. A kind that is listed twice is twice as likely."""
    blocks = range(int(from_day // _BLOCK_DAYS), math.ceil(until_day / _BLOCK_DAYS)) if kinds else ()
    faults = (fault for block in blocks for fault in _block(seed, kinds, per_year, block))
    return [fault for fault in faults if from_day <= fault.day < until_day]


def applicable(kinds: Iterable[str], scenario: Scenario) -> list[str]:
    """Without those of hardware that the scenario does not have."""
    return [kind for kind in kinds if not refusal(kind, scenario)]


def refusal(kind: str, scenario: Scenario) -> str:
    """Why a known kind cannot strike in this scenario, or nothing."""
    try:
        check_fault(_fault(np.random.default_rng(0), kind, 0.0), scenario)
    except BadInput as problem:
        return str(problem).removeprefix(f"[[faults]] {kind} on day 0 ")
    return ""


def _block(seed: int, kinds: Sequence[str], per_year: float, block: int) -> list[Fault]:
    draws = np.random.default_rng([seed, _STREAM, block])
    days = np.sort(draws.uniform(block, block + 1, draws.poisson(per_year * _BLOCK_DAYS / YEAR_DAYS))) * _BLOCK_DAYS
    return [_fault(draws, kinds[int(draws.integers(len(kinds)))], day) for day in days.tolist()]


def _fault(draws: np.random.Generator, kind: str, day: float) -> Fault:
    hours, value = SEVERITIES[kind]
    return Fault(
        kind=kind,
        day=round(day, 4),
        hours=None if hours is None else round(math.exp(draws.uniform(*np.log(hours))), 2),
        value=None if value is None else round(draws.uniform(*value), 3),
    )
