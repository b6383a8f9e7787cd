"""Which faults are in force, as time goes on."""

import math
from bisect import insort
from collections.abc import Collection, Iterable
from typing import NamedTuple

from flightsw.messages import Event
from groundsim._scenario.faults import KINDS, value_of
from groundsim._scenario.schema import Fault, day_to_s


class _Edge(NamedTuple):
    t_s: float
    starts: bool
    fault: Fault


class SavedTimeline(NamedTuple):
    edges: list[_Edge]  # that are still to come
    in_force: list[Fault]


class Timeline:
    """A fault is in force from its start, up to but not at its end."""

    def __init__(self, faults: Iterable[Fault] = ()) -> None:
        self._edges: list[_Edge] = []
        self._in_force: list[Fault] = []
        for fault in faults:
            self.add(fault)

    def add(self, fault: Fault) -> None:
        insort(self._edges, _Edge(day_to_s(fault.day), True, fault), key=_time_s)
        if fault.hours is not None:
            insort(self._edges, _Edge(day_to_s(fault.day + fault.hours / 24), False, fault), key=_time_s)

    def saved(self) -> SavedTimeline:
        return SavedTimeline(list(self._edges), list(self._in_force))

    def restore(self, saved: SavedTimeline) -> None:
        self._edges, self._in_force = list(saved.edges), list(saved.in_force)

    def next_change_s(self, kinds: Collection[str]) -> float:
        return next((edge.t_s for edge in self._edges if edge.fault.kind in kinds), math.inf)

    def advance(self, t_s: float) -> list[Event]:
        """Start and end all that is due by `t_s`."""
        events = []
        while self._edges and self._edges[0].t_s <= t_s:
            edge = self._edges.pop(0)
            (self._in_force.append if edge.starts else self._in_force.remove)(edge.fault)
            events.append(_event(edge))
        return events

    def values(self, *kinds: str) -> list[float]:
        """One for each fault of these kinds that is in force."""
        return [value_of(fault) for fault in self._in_force if fault.kind in kinds]

    def has(self, *kinds: str) -> bool:
        return any(fault.kind in kinds for fault in self._in_force)

    def struck(self, *kinds: str) -> None:
        """Those with no hours of their own have now had their one effect."""
        self._in_force = [fault for fault in self._in_force if fault.kind not in kinds or fault.hours is not None]


def _time_s(edge: _Edge) -> float:
    return edge.t_s


def _event(edge: _Edge) -> Event:
    fault = edge.fault
    if not edge.starts:
        return Event(t_s=edge.t_s, severity="info", name=f"fault {fault.kind} ended", cause=f"after {fault.hours:g} h")
    value = "" if math.isnan(value_of(fault)) else f" with the value {value_of(fault):g}"
    if fault.hours is not None:
        span = f"for {fault.hours:g} h"
    else:
        span = "for good" if KINDS[fault.kind].without_hours == "lasts" else "once"
    return Event(t_s=edge.t_s, severity="warning", name=f"fault {fault.kind}", cause=f"injected {span}{value}")
