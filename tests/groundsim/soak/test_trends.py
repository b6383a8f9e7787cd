"""The trend tests, on made-up samples with the noise of a shared machine."""

from collections.abc import Callable

import numpy as np
import pytest

from groundsim._scenario.soak import Soak
from groundsim._soak.tables import SampleRow, TransferRow
from groundsim._soak.trends import trends_of

Curve = Callable[[float], float]


def flat(_: float) -> float:
    return 1.0


def results(
    years: float = 10.0,
    seed: int = 0,
    memory: Curve = flat,
    files: Curve = flat,
    work: Curve = flat,
    planning: Curve = flat,
    machine: Curve = flat,
    pid: Curve = flat,
    tick_h: Curve = flat,
    compiling: Curve = lambda _: 0.0,
) -> dict[str, str]:
    """Each curve is a function of the year. Times scatter by 15 %, and one sample in twenty is five times too slow."""
    draws = np.random.default_rng(seed)

    def timed(year: float) -> float:
        return machine(year) * float(draws.lognormal(0.0, 0.15)) * (5.0 if draws.random() < 0.05 else 1.0)

    samples = [
        SampleRow(
            day=year * 365.25,
            transfer=2,
            compiled=int(compiling(year)),
            flight_pid=int(pid(year)),
            flight_mb=150.0 + memory(year) + (30.0 if draws.random() < 0.03 else 0.0),
            flight_files=6 + int(files(year)),
            coast_tick_h=tick_h(year),
            coast_cpu_ms=3.0 * work(year) * tick_h(year) * timed(year),
            yardstick_ms=0.2 * timed(year),
        )
        for year in np.arange(0.0, years, 10.0 / 365.25).tolist()
    ]
    transfers = [
        TransferRow(
            number=number,
            kind=("raise", "relocate")[number % 2],
            start_day=number * 90.0,
            end_day=number * 90.0,
            outcome="arrived",
            propellant_kg=1.0,
            delta_v_km_s=0.1,
            refuelled_kg=1.0,
            replans=3,
            planner_cpu_s=(0.3, 3.0)[number % 2] * planning(number / 4.0) * timed(number / 4.0),
            faults=0,
        )
        for number in range(1, int(4 * years))
    ]
    return {trend.name: trend.result for trend in trends_of(samples, transfers, Soak())}


def failed(**curves: Curve) -> list[str]:
    return [name for name, result in results(**curves).items() if result == "failed"]


@pytest.mark.parametrize("seed", range(4))
def test_noise_alone_is_no_trend(seed):
    found = results(seed=seed)
    assert "failed" not in found.values()
    assert found["memory of flight"] == found["CPU of a coasting tick"] == found["CPU of a re-plan"] == "passed"


def test_a_leak_of_a_megabyte_a_year_fails():
    assert failed(memory=lambda year: year) == ["memory of flight"]


def test_growth_within_the_warm_up_passes():
    assert failed(memory=lambda year: 80.0 * min(year, 0.9)) == []


def test_a_kernel_that_is_first_compiled_late_is_no_leak_and_hides_none():
    step = {"memory": lambda year: 90.0 * (year > 5.0), "compiling": lambda year: 4.98 < year < 5.05}
    assert failed(**step) == []
    assert failed(**step | {"memory": lambda year: 90.0 * (year > 5.0) + year}) == ["memory of flight"]


def test_a_file_left_open_each_year_fails():
    assert failed(files=lambda year: year) == ["open files of flight"]


def test_a_tick_that_doubles_fails():
    assert failed(work=lambda year: 1.0 + year / 9.0) == ["CPU of a coasting tick"]


def test_a_planner_that_slows_fails():
    assert failed(planning=lambda year: 1.0 + year) == ["CPU of a re-plan"]


def test_a_machine_that_slows_is_not_blamed_on_the_app():
    assert failed(machine=lambda year: 3.0 if year > 5.0 else 1.0) == []


def test_longer_ticks_are_not_slower_ticks():
    assert failed(tick_h=lambda year: 24.0 if year > 8.0 else 1.0) == []


def test_a_leak_is_found_in_a_life_that_a_restart_ends():
    assert failed(memory=lambda year: 3.0 * (year % 6.0), pid=lambda year: 1.0 + year // 6.0) == ["memory of flight"]


def test_lives_that_are_too_short_do_not_pass():
    assert (
        results(memory=lambda year: 50.0 * (year % 1.0), pid=lambda year: 1.0 + year)["memory of flight"] == "skipped"
    )


@pytest.mark.parametrize("years", [0.0, 0.05, 1.2])
def test_a_short_soak_judges_nothing(years):
    assert set(results(years, memory=lambda year: 100.0 * year).values()) == {"skipped"}
