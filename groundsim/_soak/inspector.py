"""What must hold at every tick. Each check sets the flight app's words against the truth or the ground's own books."""

import math
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Command, OrderKind, Receipt, Status, Tick, Vector
from groundsim._mission.arrival import misses
from groundsim._run.columns import MASS, THRUST, TIME, VELOCITY, Array
from groundsim._scenario.schema import Scenario, Target, given
from groundsim._soak.progress import Books
from groundsim._truth.clock import greenwich_deg
from groundsim._truth.constants import EARTH_RATE_RAD_S, G0_M_S2
from groundsim._truth.kepler import circle_deg, to_elements

CHECKS = {
    "arrival": "The true orbit was inside the tolerance at every arrival",
    "due time": "Every transfer was accepted, and none was overdue",
    "bookkeeping": "The mass was always what thrust and refuelling account for",
    "idle engine": "The engine never fired after an arrival or under an inhibit",
    "receipts": "Every order had a receipt at once, and each time-tagged one was carried out in time",
    "estimates": "The flight app's estimates were finite, and consistent with the truth",
    "restarts": "No process was replaced but by an injected fault",
}

_SAME_S = 0.01
_MASS_ROUNDING = 1e-6  # of the mass at the epoch
_MASS_ERROR = 0.02  # likewise, of the estimate
_SIGMAS, _FLOOR_KM = 6.0, 0.1
_MOST_UNHEEDED = 5  # fixes: the navigator may reject two, and needs one more to confirm a change
_RESTARTING = ("restart", "corrupt_checkpoint")


class Sent(NamedTuple):
    """A tick, with the truth as it began."""

    tick: Tick
    t_s: float
    position_km: Vector
    mass_kg: float
    sound_fix: bool  # it has a fix, and no fault is in force that could mislead the navigator


class Inspector:
    """Each method yields the name of a check that has failed, and how."""

    def __init__(self, scenario: Scenario, books: Books) -> None:
        self._scenario, self._books = scenario, books
        self._greenwich_rad = math.radians(greenwich_deg(scenario.epoch))
        self._exhausts_m_s = np.array([given(each.isp_s) * G0_M_S2 for each in scenario.thrusters])
        mistaken = _MASS_ERROR + abs(scenario.errors.onboard_isp_scale - 1.0)  # a wrong flow adds up over the fillings
        self._mass_error_kg = mistaken * scenario.spacecraft.mass_kg

    def heard(self, sent: Sent, command: Command, now_s: float) -> Iterator[tuple[str, str]]:
        """A command that is late cannot have stopped the engine before `now_s`."""
        yield from self._estimates(sent, command.status)
        yield from self._receipts(sent, command.receipts)
        self._books.restarts += len(command.restarts)
        orders = {order.number: (order.kind, order.at_s or 0.0) for order in sent.tick.orders}
        changes = [change for receipt in command.receipts for change in self._carried_out(receipt, orders)]
        changes += [(event.t_s, "arrived") for event in command.events if event.name.endswith("-> arrived")]
        self._books.changes += [(max(t_s, now_s), change) for t_s, change in sorted(changes, key=itemgetter(0))]

    def flown(self, rows: Array, engines: NDArray[np.int64], target: Target) -> Iterator[tuple[str, str]]:
        """The truth's rows since the last call, both ends included, and the engine from each to the next."""
        self._burn(rows, engines)
        changes = self._books.changes
        while changes and changes[0][0] <= rows[-1, TIME] + _SAME_S:
            t_s, change = changes.pop(0)
            yield from self._idle_engine(rows, t_s)
            if change == "arrived" and (missed := misses(self._state(rows, t_s), target)):
                yield "arrival", f"the flight app declared arrival, but the true orbit misses {', '.join(missed)}"
            self._note(change, t_s)
        yield from self._idle_engine(rows, math.inf)

    def mass(self, mass_kg: float, refuelled_kg: float) -> Iterator[tuple[str, str]]:
        expected_kg = self._books.mass_kg + refuelled_kg
        if not abs(mass_kg - expected_kg) <= _MASS_ROUNDING * self._scenario.spacecraft.mass_kg:
            yield "bookkeeping", f"the mass is {mass_kg:.6f} kg, and the books have {expected_kg:.6f} kg"

    def restarts(self, command: Command, faults: Mapping[str, int], resumes: int) -> Iterator[tuple[str, str]]:
        if command.restarts and self._books.restarts > resumes + sum(faults.get(kind, 0) for kind in _RESTARTING):
            yield "restarts", f"{command.restarts[-1].cause}, which no fault explains"

    def _estimates(self, sent: Sent, status: Status) -> Iterator[tuple[str, str]]:
        books = self._books
        numbers = *status.position_km, *status.velocity_km_s, status.position_sigma_km, status.thrust_scale_sigma
        if not all(map(math.isfinite, (*numbers, status.mass_kg, status.thrust_scale))):
            yield "estimates", "the status has a number that is not finite"
        elif abs(status.mass_kg - sent.mass_kg) > self._mass_error_kg:
            yield "estimates", f"the mass is {sent.mass_kg:.2f} kg, and is taken for {status.mass_kg:.2f} kg"
        error_km = math.dist(status.position_km, sent.position_km)
        is_far = error_km > _SIGMAS * status.position_sigma_km + _FLOOR_KM
        books.unheeded_fixes = books.unheeded_fixes + sent.sound_fix if is_far else 0
        if books.unheeded_fixes > _MOST_UNHEEDED:
            claim = f"{error_km:.3g} km out, with a sigma of {status.position_sigma_km:.3g} km"
            yield "estimates", f"after {books.unheeded_fixes} sound fixes the position is still {claim}"

    def _receipts(self, sent: Sent, receipts: list[Receipt]) -> Iterator[tuple[str, str]]:
        answers = {receipt.number: receipt.result for receipt in receipts}
        for order in sent.tick.orders:
            if order.number not in answers:
                yield "receipts", f"order {order.number} ({order.kind}) had no receipt"
        for number, (kind, at_s) in self._books.queued.items():
            if at_s < sent.t_s - _SAME_S and answers.get(number, "queued") == "queued":
                yield "receipts", f"order {number} ({kind}) is still queued after its time"

    def _carried_out(self, receipt: Receipt, orders: Mapping[int, tuple[OrderKind, float]]) -> list[tuple[float, str]]:
        order = self._books.queued.pop(receipt.number, None) or orders.get(receipt.number)
        if order and receipt.result == "queued":
            self._books.queued[receipt.number] = order
        return [(receipt.t_s, order[0])] if order and receipt.result == "done" else []

    def _note(self, change: str, t_s: float) -> None:
        idle = self._books.idle
        match change:
            case "arrived":
                idle["arrived"] = t_s
            case "set_target":
                idle.pop("arrived", None)
            case "inhibit":
                idle.setdefault("inhibited", t_s)
            case "resume":
                idle.pop("inhibited", None)

    def _idle_engine(self, rows: Array, until_s: float) -> Iterator[tuple[str, str]]:
        for cause, since_s in self._books.idle.items():
            spans_s = np.diff(np.clip(rows[:, TIME], since_s, max(until_s, since_s)))
            if (fired_s := float(spans_s @ (rows[:-1, THRUST] > 0.0))) > _SAME_S:
                yield "idle engine", f"it fired for {fired_s:.1f} s while {cause}"

    def _burn(self, rows: Array, engines: NDArray[np.int64]) -> None:
        """A chemical burn is a change of velocity between two rows of one time, paid for by the rocket equation."""
        spans_s = np.diff(rows[:, TIME])
        self._books.mass_kg -= float(spans_s @ (rows[:-1, THRUST] / self._exhausts_m_s[engines]))
        if chemical := self._scenario.chemical:
            jumps_m_s = 1e3 * np.linalg.norm(np.diff(rows[:, VELOCITY], axis=0), axis=1) * (spans_s == 0.0)
            self._books.mass_kg += float(rows[:-1, MASS] @ np.expm1(-jumps_m_s / (chemical.isp_s * G0_M_S2)))

    def _state(self, rows: Array, t_s: float) -> dict[str, float]:
        """At the row nearest that time; of two at one time, the later."""
        row_s, x, y, z, vx, vy, vz = rows[::-1][np.argmin(np.abs(rows[::-1, TIME] - t_s)), :7].tolist()
        longitude_deg = circle_deg(math.atan2(y, x) - self._greenwich_rad - EARTH_RATE_RAD_S * row_s)
        return to_elements((x, y, z), (vx, vy, vz))._asdict() | {"longitude_deg": longitude_deg}
