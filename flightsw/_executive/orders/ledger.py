"""The account of orders: each is carried out at most once, and a repeat gets its latest receipt again."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal

import msgspec

from flightsw._executive.clock import SAME_MOMENT_S
from flightsw.messages import Order, Receipt

REMEMBERED = 16384
QUEUE_LENGTH = 1024
_QUEUED_PLANS = 4

Handler = Callable[[Order], None]
"""Raises ValueError, with the cause, to refuse the order."""


class Entry(msgspec.Struct, frozen=True):
    checksum: int  # of the order
    receipt: Receipt


@dataclass(frozen=True)
class Ledger:
    queue: tuple[Order, ...] = ()  # by time, and then as received
    entries: dict[int, Entry] = field(default_factory=dict)  # by number
    forgotten: int = -1  # the highest number whose entry was dropped


def receive(
    ledger: Ledger, orders: Iterable[Order], t_s: float, check: Handler, obey: Handler
) -> tuple[Ledger, list[Receipt]]:
    """Carry out, queue or refuse each order in turn."""
    queue, entries, receipts = list(ledger.queue), dict(ledger.entries), []

    def take(order: Order) -> None:
        check(order)
        if _is_due(order, t_s):
            obey(order)
        else:
            _enqueue(queue, order)

    for order in orders:
        checksum, known = zlib.crc32(msgspec.msgpack.encode(order)), entries.get(order.number)
        if known and known.checksum == checksum:
            receipts.append(known.receipt)
        elif known or order.number <= ledger.forgotten:
            reason = "another order has had this number" if known else f"numbers must be above {ledger.forgotten}"
            receipts.append(Receipt(number=order.number, t_s=t_s, result="refused", reason=reason))
        else:
            receipts.append(_attempt(take, order, t_s, "done" if _is_due(order, t_s) else "queued"))
            entries[order.number] = Entry(checksum, receipts[-1])
    queue.sort(key=lambda order: order.at_s or 0.0)
    return _trimmed(Ledger(tuple(queue), entries, ledger.forgotten)), receipts


def fire(ledger: Ledger, t_s: float, obey: Handler) -> tuple[Ledger, list[Receipt]]:
    """Carry out the queued orders whose time has come."""
    if not (ledger.queue and _is_due(ledger.queue[0], t_s)):
        return ledger, []
    receipts = [_attempt(obey, order, t_s, "done") for order in ledger.queue if _is_due(order, t_s)]
    entries = ledger.entries | {each.number: Entry(ledger.entries[each.number].checksum, each) for each in receipts}
    return Ledger(ledger.queue[len(receipts) :], entries, ledger.forgotten), receipts


def next_switch_s(ledger: Ledger, until_s: float) -> float:
    """When the next order inhibits or resumes thrust, or `until_s` if none does so sooner."""
    for order in ledger.queue:
        if order.at_s is None or order.at_s >= until_s - SAME_MOMENT_S:
            break
        if order.kind in ("inhibit", "resume"):
            return float(order.at_s)
    return until_s


def _is_due(order: Order, t_s: float) -> bool:
    return order.at_s is None or order.at_s <= t_s + SAME_MOMENT_S


def _attempt(handler: Handler, order: Order, t_s: float, result: Literal["queued", "done"]) -> Receipt:
    try:
        handler(order)
    except ValueError as refusal:
        return Receipt(number=order.number, t_s=t_s, result="refused", reason=str(refusal))
    return Receipt(number=order.number, t_s=t_s, result=result)


def _enqueue(queue: list[Order], order: Order) -> None:
    if len(queue) >= QUEUE_LENGTH:
        raise ValueError(f"the queue is full: it holds {QUEUE_LENGTH} orders")
    if order.plan and sum(each.plan is not None for each in queue) >= _QUEUED_PLANS:
        raise ValueError(f"the queue is full: it holds {_QUEUED_PLANS} plans")
    queue.append(order)


def _trimmed(ledger: Ledger) -> Ledger:
    """Without the lowest numbers that are settled, if there are too many."""
    if (excess := len(ledger.entries) - REMEMBERED) <= 0:
        return ledger
    dropped = set(sorted(ledger.entries.keys() - {order.number for order in ledger.queue})[:excess])
    entries = {number: entry for number, entry in ledger.entries.items() if number not in dropped}
    return Ledger(ledger.queue, entries, max(ledger.forgotten, *dropped))
