"""Few enough points for a page, however long the run, with every peak among them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundsim._run.columns import Array

BINS = 1400


class Curve(NamedTuple):
    x: Array
    y: Array


NO_CURVE = Curve(np.empty(0), np.empty(0))


def thinned(x: ArrayLike, y: ArrayLike, span: float | None = None, bins: int = BINS) -> Curve:
    """The two ends, and the lowest and the highest finite point in each of `bins` equal parts of 0 to `span`."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    finite = np.isfinite(xs) & np.isfinite(ys)
    xs, ys = xs[finite], ys[finite]
    if len(xs) <= 2 * bins:
        return Curve(xs, ys)
    first, width = (0.0, span) if span is not None else (xs.min(), np.ptp(xs))
    part = np.clip((xs - first) / (width or 1.0) * bins, 0, bins - 1).astype(int)
    order = np.lexsort((ys, part))
    starts = np.flatnonzero(np.diff(part[order], prepend=-1))
    kept = np.unique(np.concatenate((order[starts], order[starts - 1], (0, len(xs) - 1))))
    return Curve(xs[kept], ys[kept])


def with_gaps(curve: Curve, shortest: float, span: float) -> Curve:
    """With NaN in each gap that is longer than `shortest`, and than thinning makes, so that no line bridges it."""
    after = 1 + np.flatnonzero(np.diff(curve.x) > max(shortest, 2.0 * span / BINS))
    return Curve(np.insert(curve.x, after, np.nan), np.insert(curve.y, after, np.nan))


class Curves(dict[str, Curve]):
    """Named curves that grow a stretch at a time, in bounded memory. One that was never added to is empty."""

    def __init__(self, span: float, bins: int = BINS) -> None:
        self._span, self._bins = span, bins

    def __missing__(self, name: str) -> Curve:
        return NO_CURVE

    def extend(self, name: str, x: ArrayLike, y: ArrayLike) -> None:
        self[name] = thinned(np.append(self[name].x, x), np.append(self[name].y, y), self._span, self._bins)
