"""The ground's queue of orders: each is numbered, and sent until the flight app has answered for it."""

import math
from bisect import insort
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from flightsw.messages import Event, Order, Receipt
from groundsim._scenario.commands import order_of
from groundsim._scenario.schema import Instruction, Scenario, Target, day_to_s

_MOST_IN_A_TICK = 32
_MOST_RECEIPTS = 16384  # beyond it, the oldest of a settled order is dropped


class SavedUplink(NamedTuple):
    target: Target
    released: int
    unreleased: list[Instruction]
    open: dict[int, tuple[Instruction, Order]]
    receipts: dict[int, Receipt]  # of the open orders


class Uplink:
    """Numbers count from 1, in the order of release. `target` is the one that the flight app last took up."""

    def __init__(self, scenario: Scenario) -> None:
        self.target = scenario.target
        self.receipts: dict[int, Receipt] = {}  # the latest for each order
        self._scenario = scenario
        self._unreleased = sorted(scenario.commands, key=_release_s)
        self._released = 0
        self._open: dict[int, tuple[Instruction, Order]] = {}

    def add(self, command: Instruction) -> int:
        """The number that it gets, unless another is later put ahead of it."""
        insort(self._unreleased, command, key=_release_s)
        return self._released + sum(_release_s(each) <= _release_s(command) for each in self._unreleased)

    def saved(self) -> SavedUplink:
        receipts = {number: self.receipts[number] for number in self._open if number in self.receipts}
        return SavedUplink(self.target, self._released, list(self._unreleased), dict(self._open), receipts)

    def restore(self, saved: SavedUplink) -> None:
        self.target, self._released, self._unreleased, self._open, self.receipts = saved

    @property
    def next_release_s(self) -> float:
        return _release_s(self._unreleased[0]) if self._unreleased else math.inf

    def release(self, t_s: float) -> None:
        while self.next_release_s <= t_s:
            command, self._released = self._unreleased.pop(0), self._released + 1
            self._open[self._released] = command, order_of(command, self._released, self._scenario)

    def is_waiting(self, t_s: float) -> bool:
        return any(self._is_unanswered(order, t_s) for _, order in self._open.values())

    def orders(self, t_s: float) -> list[Order]:
        """What goes up in this tick. A plan is large, so it is the last."""
        orders = []
        unanswered = (order for _, order in self._open.values() if self._is_unanswered(order, t_s))
        for order in islice(unanswered, _MOST_IN_A_TICK):
            orders.append(order)
            if order.plan:
                break
        return orders

    def take(self, receipts: Iterable[Receipt]) -> list[Event]:
        events = []
        for receipt in receipts:
            known = self.receipts.get(receipt.number)
            if receipt.number not in self._open or (known and known.result == receipt.result):
                continue
            self.receipts[receipt.number] = receipt
            command, _ = self._open[receipt.number] if receipt.result == "queued" else self._open.pop(receipt.number)
            if receipt.result == "done" and command.target:
                self.target = command.target
            events.append(_event(receipt, command))
            if len(self.receipts) > _MOST_RECEIPTS + len(self._open):
                del self.receipts[next(number for number in self.receipts if number not in self._open)]
        return events

    def abandoned(self, t_s: float) -> list[Event]:
        """For the end of the flight: one event for each order that was released and never carried out."""
        return [
            Event(t_s=t_s, severity="warning", name=f"order {number} abandoned", cause=f"{order.kind}: the run is over")
            for number, (_, order) in self._open.items()
        ]

    def _is_unanswered(self, order: Order, t_s: float) -> bool:
        """A queued order whose time has passed is sent again, in case the flight app has lost it."""
        return order.number not in self.receipts or (order.at_s is not None and order.at_s < t_s)


def _release_s(command: Instruction) -> float:
    return day_to_s(command.day)


def _event(receipt: Receipt, command: Instruction) -> Event:
    return Event(
        t_s=receipt.t_s,
        severity="warning" if receipt.result == "refused" else "info",
        name=f"order {receipt.number} {receipt.result}",
        cause=f"{command.kind}: {receipt.reason}" if receipt.reason else command.kind,
    )
