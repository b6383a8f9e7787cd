"""What the rows of a campaign add up to."""

from array import array
from collections import defaultdict

import numpy as np
from scipy.special import betaincinv

from groundsim._campaign.row import Result
from groundsim._run.margins import LIMITS

CONFIDENCE = 0.95

_SPREAD_COLUMNS = ("flight_days", "propellant_kg", "delta_v_km_s", "over_plan_percent")
_PERCENTILES = {"min": 0, "p1": 1, "p5": 5, "p50": 50, "p95": 95, "p99": 99, "max": 100}
_LISTED_FAILURES = 1000


def lower_bound(successes: int, trials: int, confidence: float = CONFIDENCE) -> float:
    """Clopper and Pearson's, one-sided: at any lower rate, so many successes have a chance under 1 - confidence."""
    return float(betaincinv(successes, trials - successes + 1, 1 - confidence)) if successes else 0.0


class Tally:
    """It keeps 32 bytes of each case."""

    def __init__(self, limits: dict[str, float]) -> None:
        self.flown = self.arrived = self.passed = self.unplanned = 0
        self.cpu_s = 0.0
        self.failures: list[tuple[int, str]] = []  # the first seeds, each with its reason
        self.worst: dict[str, dict[str, float]] = {}
        self._limits = limits
        self._values: dict[str, array[float]] = defaultdict(lambda: array("d"))

    def add(self, result: Result) -> None:
        row = result.row
        self.flown += 1
        self.arrived += row["outcome"] == "arrived"
        self.passed += row["passed"]
        self.unplanned += bool(result.cost.plan_cpu_s and "plan_days" not in row)
        self.cpu_s += result.cost.cpu_s + result.cost.plan_cpu_s
        if row["passed"]:
            for name in row.keys() & _SPREAD_COLUMNS:
                self._values[name].append(row[name])
        elif len(self.failures) < _LISTED_FAILURES:
            self.failures.append((result.seed, row["reason"]))
        for name, limit in self._limits.items():
            value, sign = row.get(f"worst_{name}"), 1 if LIMITS[name].is_ceiling else -1
            if value is not None and (name not in self.worst or sign * value > sign * self.worst[name]["worst"]):
                self.worst[name] = {"limit": limit, "worst": value, "seed": result.seed}

    def percentiles(self) -> dict[str, dict[str, float]]:
        """Of the cases that passed."""
        return {
            name: {"count": len(values)}
            | dict(zip(_PERCENTILES, np.percentile(values, list(_PERCENTILES.values())).tolist()))
            for name in _SPREAD_COLUMNS
            if (values := self._values.get(name))
        }
