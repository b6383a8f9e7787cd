"""`groundsim command`: send one order to a running flight's console, and print what becomes of it."""

import math
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import msgspec

from flightsw._link.seal import seal
from flightsw._link.sockets import POLL_MS
from flightsw._link.wire import BadMessage, encode
from flightsw.messages import Order, OrderKind, Receipt, Reject, Target, Tolerance
from groundsim._errors import BadInput, LinkFailure
from groundsim._link.connection import Connection
from groundsim._link.console_messages import Answer, Flight, Held, Query, Question, Report, Send, decode_answer
from groundsim._scenario.attachments import uplink_of
from groundsim._scenario.schema import Scenario
from groundsim._truth.constants import DAY_S

_APPEAR_S = 5.0
_SILENCE_S = 10.0


@dataclass(frozen=True)
class Options:
    console: str
    keys: Path | None
    number: int | None
    at_day: float | None
    timeout_s: float


def send_order(kind: str, values: list[str], options: Options) -> bool:
    """True if the flight app carried the order out or queued it."""
    number = time.time_ns() // 1000 if options.number is None else options.number
    at_s = None if options.at_day is None else options.at_day * DAY_S
    order = msgspec.convert({"number": number, "at_s": at_s} | _fields(kind.replace("-", "_"), values), Order)
    deadline_s = time.monotonic() + options.timeout_s
    patience_s = min(_APPEAR_S, options.timeout_s)
    with closing(Connection("simulator", options.console, patience_s, _SILENCE_S, options.keys)) as console:
        if order.kind == "load_plan":
            order = _with_plan(order, Path(values[0]), _ask(console, Query(), deadline_s))
        answer = _ask(console, Send(order=order), deadline_s)
        try:
            if isinstance(answer, Held):
                print(f"Order {number} waits for the uplink.", flush=True)
                answer = _await(console, deadline_s)
        except LinkFailure as failure:
            raise LinkFailure(f"{failure}. To ask again without repeating the order, add --number {number}") from None
    if not isinstance(answer, Report):
        raise LinkFailure("the console did not answer with a receipt")
    print(_described(answer.receipt))
    return answer.receipt.result != "refused"


def _fields(kind: str, values: list[str]) -> dict[str, Any]:
    if kind not in get_args(OrderKind):
        raise BadInput(f'there is no order "{kind}". Choose from: {", ".join(get_args(OrderKind))}.')
    if kind == "set_target":
        return {"kind": kind, "target": _target(_numbers(kind, values))}
    if kind == "load_table":
        return {"kind": kind, "table": _numbers(kind, values)}
    wanted = {"set_law": "the law's name", "load_plan": "a plan.json"}.get(kind)
    if len(values) != bool(wanted):
        raise BadInput(f"{kind} takes {f'one value, {wanted}' if wanted else 'no value'}.")
    return {"kind": kind, "law": values[0] if kind == "set_law" else None}


def _numbers(kind: str, values: list[str]) -> dict[str, float]:
    numbers = {}
    for value in values or [""]:
        name, _, text = value.partition("=")
        try:
            numbers[name] = float(text)
        except ValueError:
            numbers[name] = math.nan
        if not name or not math.isfinite(numbers[name]):
            raise BadInput(f'{kind} takes NAME=NUMBER pairs with finite numbers, not "{value}".')
    return numbers


def _target(numbers: dict[str, float]) -> Target:
    elements = Tolerance.__struct_fields__
    for name in numbers:
        if name.removeprefix("tolerance.") not in elements:
            raise BadInput(f'a target has no "{name}". Choose from: {", ".join(elements)}, or tolerance.NAME.')
    tolerance = {name: numbers[key] for name in elements if (key := f"tolerance.{name}") in numbers}
    return Target(**{name: numbers[name] for name in elements if name in numbers}, tolerance=Tolerance(**tolerance))


def _with_plan(order: Order, path: Path, flight: Answer) -> Order:
    if not isinstance(flight, Flight):
        raise LinkFailure("the console did not say what it is flying")
    scenario = msgspec.msgpack.decode(flight.scenario, type=Scenario)
    from_s = flight.t_s if order.at_s is None else order.at_s
    return msgspec.structs.replace(order, plan=uplink_of(scenario, path, from_s))


def _ask(console: Connection, question: Question, deadline_s: float) -> Answer:
    console.send(seal(encode(question)))
    return _await(console, deadline_s)


def _await(console: Connection, deadline_s: float) -> Answer:
    while (frame := console.receive(POLL_MS)) is None:
        if time.monotonic() > deadline_s:
            raise LinkFailure("no receipt came in time")
    try:
        answer = decode_answer(frame)
    except BadMessage as problem:
        raise LinkFailure(f"the console sent a bad message: {problem}") from None
    if isinstance(answer, Reject):
        raise BadInput(f"the order was not taken: {answer.reason}. Is this the endpoint of the console?")
    return answer


def _described(receipt: Receipt) -> str:
    reason = f": {receipt.reason.rstrip('.')}" if receipt.reason else ""
    return f"Order {receipt.number} {receipt.result} on day {receipt.t_s / DAY_S:.3f}{reason}."
