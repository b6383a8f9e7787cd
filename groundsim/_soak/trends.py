"""Whether anything grows with time. Medians are compared, of like work, so that a busy machine raises no alarm."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from statistics import median, mode
from typing import Literal, NamedTuple

from msgspec import Struct

from groundsim._scenario.soak import YEAR_DAYS, Soak
from groundsim._soak.processes import ROLES
from groundsim._soak.tables import SampleRow, TransferRow

Result = Literal["passed", "failed", "skipped"]

_LEVEL_SAMPLES = 5  # that give the level of memory or files at one time
_SPEED_SAMPLES = 8  # at least, at each end
_MORE_FILES = 2  # that may be open for a moment
_PLANNER_TRANSFERS = 8  # at each end, at least
_PLANNER_SPREAD = 1.5  # no two transfers are the same work, so the planner is allowed this much more than a tick


class Trend(Struct, frozen=True, kw_only=True):
    name: str
    result: Result
    detail: str
    unit: str
    first: float | None = None
    last: float | None = None
    allowed: float | None = None  # the most that `last` may be


class _Cost(NamedTuple):
    value: float
    yardstick_ms: float


def trends_of(samples: Sequence[SampleRow], transfers: Sequence[TransferRow], soak: Soak) -> Iterator[Trend]:
    for role in ROLES:
        yield _growth(f"memory of {role}", "MB", samples, role, "mb", soak.memory_growth_mb, soak)
        yield _growth(f"open files of {role}", "files", samples, role, "files", _MORE_FILES, soak)
    yield _tick_cost("CPU of a coasting tick", samples, "coast_cpu_ms", "coast_tick_h", soak)
    yield _tick_cost("CPU of a thrusting tick", samples, "thrust_cpu_ms", "thrust_tick_h", soak)
    yield _tick_cost("CPU of the simulator's tick", samples, "simulator_cpu_ms", "coast_tick_h", soak)
    yield _planner_cost("CPU of a re-plan", samples, transfers, soak)


def _growth(
    name: str, unit: str, samples: Sequence[SampleRow], role: str, column: str, most: float, soak: Soak
) -> Trend:
    """In the life of that process in which it grew most. Warming up lasts until the first round has been flown."""
    warm_up_days, judged = soak.warm_up_years * YEAR_DAYS, []
    for pid, group in groupby(samples, attrgetter(f"{role}_pid")):
        life = list(group)
        born_day = 0.0 if life[0] is samples[0] else life[0].day
        warm = [each for each in life if each.day >= born_day + warm_up_days and not each.first_round]
        if pid and len(warm) >= 2 * _LEVEL_SAMPLES and warm[-1].day - warm[0].day >= warm_up_days / 2:
            levels = _levels(warm, f"{role}_{column}")
            judged.append((median(levels[:_LEVEL_SAMPLES]), median(levels[-_LEVEL_SAMPLES:]), warm[0], warm[-1]))
    if not judged:
        ran = any(getattr(each, f"{role}_pid") for each in samples)
        return _skipped(name, unit, "no one process lived long enough beyond the warm-up" if ran else "it never ran")
    first, last, start, end = max(judged, key=lambda each: each[1] - each[0])
    detail = f"{last - first:+.3g} {unit} from day {start.day:.0f} to day {end.day:.0f}, and {most:g} are allowed"
    if column == "mb" and (compiles := sum(each.compiled for each in samples if start.day < each.day <= end.day)):
        detail += f"; {compiles} samples in which kernels were compiled do not count"
    return _judged(name, unit, first, last, first + most, detail)


def _levels(samples: Sequence[SampleRow], column: str) -> list[float]:
    """Without the steps of memory that came with compiling a kernel, which happens once on a machine."""
    levels: list[float] = [getattr(samples[0], column)]
    for before, after in pairwise(samples):
        is_excused = after.compiled and column.endswith("_mb")
        levels.append(levels[-1] + (0.0 if is_excused else getattr(after, column) - getattr(before, column)))
    return levels


def _tick_cost(name: str, samples: Sequence[SampleRow], column: str, length: str, soak: Soak) -> Trend:
    """Of ticks of one length. The first transfer is like no later one, so it is left out."""
    alike = [each for each in samples if getattr(each, column) and (each.transfer > 1 or column != "thrust_cpu_ms")]
    hours = mode(getattr(each, length) for each in alike) if alike else None
    alike = [each for each in alike if getattr(each, length) == hours]
    span_days = soak.warm_up_years * YEAR_DAYS
    early = max(sum(each.day <= span_days for each in alike), _SPEED_SAMPLES)
    late = max(sum(each.day > samples[-1].day - span_days for each in alike), _SPEED_SAMPLES)
    if early + late > len(alike) or samples[-1].day < 2 * span_days:
        return _skipped(name, "ms", "too few like ticks were flown to compare the end with the start")
    costs = [_Cost(getattr(each, column), each.yardstick_ms or 0.0) for each in alike]
    return _slowing(name, "ms", costs[:early], costs[-late:], soak.slowdown)


def _planner_cost(name: str, samples: Sequence[SampleRow], transfers: Sequence[TransferRow], soak: Soak) -> Trend:
    """The first third of the transfers against the last, each as a share of what is usual for its kind."""
    planned = [each for each in transfers if each.number > 1 and each.outcome == "arrived" and each.planner_cpu_s]
    if (third := len(planned) // 3) < _PLANNER_TRANSFERS or not samples:
        return _skipped(
            name, "s", f"it takes {3 * _PLANNER_TRANSFERS} planned transfers, and there were {len(planned)}"
        )
    each_s = {each: each.planner_cpu_s / each.replans for each in planned}
    usual_s = {kind: median(s for each, s in each_s.items() if each.kind == kind) for kind in {t.kind for t in planned}}
    overall_s, costs = median(each_s.values()), []
    for transfer, replan_s in each_s.items():
        nearest = min(samples, key=lambda sample: abs(sample.day - transfer.end_day))
        costs.append(_Cost(replan_s / usual_s[transfer.kind] * overall_s, nearest.yardstick_ms or 0.0))
    return _slowing(name, "s", costs[:third], costs[-third:], soak.slowdown * _PLANNER_SPREAD)


def _slowing(name: str, unit: str, early: list[_Cost], late: list[_Cost], most: float) -> Trend:
    """A machine that has slowed excuses as much. One that has sped up demands nothing."""
    first, last = (median(each.value for each in costs) for costs in (early, late))
    before_ms, after_ms = (median(each.yardstick_ms for each in costs) for costs in (early, late))
    machine = after_ms / before_ms if before_ms and after_ms else 1.0
    detail = (
        f"{first:.3g} {unit} at first and {last:.3g} {unit} at last, while the machine's own times went x{machine:.2f}"
    )
    return _judged(name, unit, first, last, first * most * max(machine, 1.0), detail)


def _judged(name: str, unit: str, first: float, last: float, allowed: float, detail: str) -> Trend:
    result: Result = "passed" if last <= allowed else "failed"
    return Trend(name=name, result=result, detail=detail, unit=unit, first=first, last=last, allowed=allowed)


def _skipped(name: str, unit: str, cause: str) -> Trend:
    return Trend(name=name, result="skipped", detail=f"could not be judged: {cause}", unit=unit)
