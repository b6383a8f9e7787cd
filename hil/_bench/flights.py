"""The flights that a bench makes, each with a flight app of its own and one re-plan after another."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from flightsw.messages import Command, Message, Setup
from groundsim._link.client import FlightLink
from groundsim._mission.log import NoLog
from groundsim._mission.mission import Mission
from groundsim._realtime.mission import PacedMission
from groundsim._scenario.loading import load_scenario
from groundsim._scenario.schema import Scenario
from hil._bench.budgets import Figures
from hil._bench.deadlines import PERIOD_S, Control
from hil._bench.idling import idling
from hil._bench.replanning import Replanning, check, stop
from hil._boards.app import BoardApp
from hil._boards.board import Board
from hil._boards.facts import Usage
from hil._boards.local import LocalBoard

_PATIENCE_S, _SILENCE_S = 30.0, 10.0
_HELD_SHARE = 0.98  # of the speed asked
_ANY_TIME = "ground.uplink_needs_contact=false"


class Measured(NamedTuple):
    control: Control
    figures: Figures
    throttling: list[str] | None


def warm_up(board: Board, scenario: Scenario) -> None:
    """Compile on both sides whatever has not been, so that no later figure includes that."""
    with _linked(board) as (_, link):
        mission = Mission(scenario, link, NoLog())
        mission.step(PERIOD_S)
        for tick in 2, 3:
            check(mission)
            mission.send({"kind": "replan"})
            mission.step(round(tick * PERIOD_S, 3))
        stop(mission)


def measure_control(board: Board, seconds: float, folder: Path) -> Measured:
    """Attitude control over the link in real time, beside an idle loop on each machine. Fetches the board's logs."""
    first_s: dict[type[Message], float] = {}

    def note_first(message: Message, _: bytes) -> None:
        first_s.setdefault(type(message), time.monotonic())

    with (
        idling(board) as stop_there,
        idling(LocalBoard()) as stop_here,
        _linked(board) as (app, link),
        ThreadPoolExecutor(1) as sampler,
    ):
        link.taps.append(note_first)
        try:
            flight = Replanning(PacedMission(control_scenario(), link, NoLog(), 1.0))
            before = sampler.submit(app.sample)  # the first step is due already, and must not wait for this
            while flight.mission.t_s < flight.start_t_s + seconds:
                flight.step()
            after = app.sample()
            control = Control(flight.steps, flight.spans_s(), [stop_there(), stop_here()])
            stop(flight.mission)
        finally:
            app.fetch_logs(folder)
    figures = control.figures() | {
        "listening_s": app.startup_s,
        "first_command_s": app.startup_s + first_s[Command] - first_s[Setup],
        "replans": len(flight.plans),
        "replan_s": max((plan.taken_s - plan.asked_s for plan in flight.plans), default=None),
        "replan_cpu_s": max((plan.cpu_s for plan in flight.plans), default=None),
        "cpu_cores": _cores(before.result(), after),
        "memory_mb": after.peak_memory_mb,
        "temperature_c": after.peak_temperature_c,
        "throttling_causes": None if after.throttling is None else len(after.throttling),
    }
    return Measured(control, figures, after.throttling)


def fault_at(board: Board, seconds: float, speed: float) -> str:
    """Why the default mission cannot be flown at this speed; empty if it was, for `seconds` and through a re-plan."""
    with _linked(board) as (_, link):
        flight = Replanning(PacedMission(transfer_scenario(), link, NoLog(), speed))
        started_s, fault = time.monotonic(), ""
        while not (fault or flight.mission.summary or (flight.plans and time.monotonic() - started_s >= seconds)):
            flight.step()
            fault = flight.lapse()
        achieved = flight.mission.timekeeper.timing().speed_achieved
        stop(flight.mission)
    return fault or (f"the simulator here reached only {achieved:.3g}" if achieved < _HELD_SHARE * speed else "")


def _cores(before: Usage, after: Usage) -> float | None:
    return (after.cpu_s - before.cpu_s) / (after.t_s - before.t_s) if after.t_s > before.t_s else None


def control_scenario() -> Scenario:
    return load_scenario("kalabic-attitude", ["attitude.controller=link", f"attitude.step_s={PERIOD_S}", _ANY_TIME])


def transfer_scenario() -> Scenario:
    return load_scenario("gto-geo", [_ANY_TIME])


@contextmanager
def _linked(board: Board) -> Iterator[tuple[BoardApp, FlightLink]]:
    with board.flight_app() as app, FlightLink(app.endpoint, _PATIENCE_S, _SILENCE_S, app.keys) as link:
        yield app, link
