"""From a smooth throttle to an engine that is on or off, with a shortest burn and a shortest rest."""

from typing import NamedTuple

import numpy as np

from flightsw._orbit.model import Model
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Array, Flags, row, slerp
from flightsw._planner.problem import Course
from flightsw._planner.transcription import MASS, TIME
from flightsw.messages import Limits

_SNAP = 0.01
_GROUP = 6  # intervals over which a partial throttle is gathered into one burn
_SPARE = 1.05  # on the shortest times, since nodes shift a little in time as the plan is polished


class Burns(NamedTuple):
    """Each interval fires for its `throttle` of the time: at its start if it `leads`, else at its end."""

    throttle: Array
    leads: Flags
    low: Array  # how far the throttle may move with every burn and rest still long enough
    high: Array


class _Run(NamedTuple):
    firing: bool
    first: int
    last: int
    seconds: float


def on_or_off(model: Model, course: Course, limits: Limits, generous: bool = False) -> Burns:
    """Burns of about the same impulse. One that is too short is dropped or, if `generous`, lengthened."""
    if (throttle := course.controls.throttle).min() == 1.0:
        return Burns(throttle, np.ones(len(throttle), bool), throttle, throttle)
    seconds = np.diff(course.states[:, TIME])
    shaded = course.pushes_km_s * course.states[:-1, MASS] < 0.99 * model.thrust_kn * seconds
    throttle = np.where(shaded, np.round(throttle), throttle)
    throttle = _gathered(np.where(throttle < _SNAP, 0.0, np.where(throttle > 1.0 - _SNAP, 1.0, throttle)), seconds)
    padded = np.pad(throttle, 1, mode="edge")
    leads = padded[:-2] >= padded[2:]

    shortest_s = {True: _SPARE * limits.shortest_burn_s, False: _SPARE * limits.shortest_rest_s}
    while short := [run for run in _runs(throttle, leads, seconds) if _too_short(run, shortest_s, len(seconds))]:
        for run in [run for run in short if not run.firing] or short:
            if run.firing and not generous:
                throttle[run.first : run.last + 1] = 0.0
            else:
                whole = run.firing and throttle[run.first : run.last + 1].min() == 1.0
                throttle[max(run.first - whole, 0) : run.last + 1 + whole] = 1.0

    low, high = throttle.copy(), throttle.copy()
    for run in _runs(throttle, leads, seconds):
        for edge in (run.first, run.last):
            if 0.0 < throttle[edge] < 1.0:
                slack = 0.5 * max(run.seconds - shortest_s[run.firing], 0.0) / seconds[edge]
                if run.firing:
                    low[edge] = max(throttle[edge] - slack, 0.0)
                else:
                    high[edge] = min(throttle[edge] + slack, 1.0)
    return Burns(throttle, leads, low, high)


def schedule_of(course: Course, leads: Flags) -> Schedule:
    """The nodes as knots, with one more wherever the engine switches inside an interval."""
    t_s, (_, axis, throttle, orbit_frame) = course.states[:, TIME], course.controls
    seconds = np.diff(t_s)
    split = np.flatnonzero(np.minimum(throttle, 1.0 - throttle) * seconds > 0.5)
    parts = np.where(leads, throttle, 1.0 - throttle)[split]
    axes = np.array([slerp(row(axis, index), row(axis, index + 1), part) for index, part in zip(split.tolist(), parts)])
    firing = throttle > 0.5
    firing[split] = leads[split]
    return Schedule(
        np.insert(t_s, split + 1, t_s[split] + parts * seconds[split]),
        np.insert(axis, split + 1, axes.reshape(-1, 3), axis=0),
        np.insert(firing, split + 1, ~leads[split]),
        orbit_frame,
    )


def _gathered(throttle: Array, seconds: Array) -> Array:
    """In each group of partial throttles, give the firing time to the highest ones."""
    gathered, partial = throttle.copy(), np.flatnonzero((throttle > 0.0) & (throttle < 1.0))
    for stretch in np.split(partial, np.flatnonzero(np.diff(partial) > 1) + 1):
        for group in np.array_split(stretch, max(1, -(-len(stretch) // _GROUP))):
            order = group[np.argsort(-throttle[group], kind="stable")]
            left_s = throttle[group] @ seconds[group] - (np.cumsum(seconds[order]) - seconds[order])
            gathered[order] = np.clip(left_s / seconds[order], 0.0, 1.0)
    return gathered


def _runs(throttle: Array, leads: Flags, seconds: Array) -> list[_Run]:
    """The burns and rests, in order."""
    opening = np.where(leads, throttle, 1.0 - throttle)
    pieces_s = (np.column_stack([opening, 1.0 - opening]) * seconds[:, None]).ravel()
    kept = np.flatnonzero(pieces_s > 0.0)
    firing = np.column_stack([leads, ~leads]).ravel()[kept]
    starts = np.append(0, np.flatnonzero(firing[1:] != firing[:-1]) + 1)
    ends, lengths_s = np.append(starts[1:], len(kept)) - 1, np.add.reduceat(pieces_s[kept], starts)
    return [
        _Run(bool(firing[start]), int(kept[start] // 2), int(kept[end] // 2), float(length_s))
        for start, end, length_s in zip(starts, ends, lengths_s)
    ]


def _too_short(run: _Run, shortest_s: dict[bool, float], count: int) -> bool:
    """The last run may be cut by the plan's end, and a first rest may have begun before its start."""
    return run.seconds < shortest_s[run.firing] and run.last < count - 1 and (run.firing or run.first > 0)
