"""Root finding for shooting: residuals may be NaN, and a failure must be cheap, since continuation probes for it."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from flightsw._orbit.vectors import Array

Residual = Callable[[Array], Array]

_Solution = TypeVar("_Solution")
_DIFFERENCE = 2e-6
_LONGEST_STEP = 0.5


def find_root(
    residual: Residual, guess: Array, tolerance: float, most_jacobians: int, rough: Residual | None = None
) -> Array | None:
    """Levenberg-Marquardt on unknowns of order one. Broyden's update stands in for the Jacobian while it serves.

    A root is the last point at which the residual was called. `rough`, a cheap likeness of the residual, gives a
    Jacobian to try first.
    """
    x, r, damping = guess, residual(guess), 1e-6
    for function in ([rough] if rough else []) + [residual] * most_jacobians:
        if not np.isfinite(r).all() or np.abs(r).max() < tolerance:
            break
        fresh = function is residual
        here = r if fresh else function(x)
        jacobian = np.column_stack([function(x + step) - here for step in _DIFFERENCE * np.eye(len(x))]) / _DIFFERENCE
        while np.isfinite(jacobian).all() and np.abs(r).max() >= tolerance:
            normal = jacobian.T @ jacobian + (damping * float(r @ r) + 1e-14) * np.eye(len(x))
            step = -np.linalg.lstsq(normal, jacobian.T @ r)[0]
            step *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(step).max())
            trial = residual(x + step)
            ratio = float(trial @ trial) / float(r @ r)
            if ratio < 1.0:
                jacobian += np.outer(trial - r - jacobian @ step, step) / float(step @ step)
                x, r, damping, fresh = x + step, trial, damping / 5.0, False
                if ratio > 0.5:
                    break
            elif not fresh:
                break
            elif (damping := max(8.0 * damping, 0.1)) > 1e7:
                return None
        if fresh and not np.isfinite(jacobian).all():
            break
    return x if np.abs(r).max() < tolerance else None


def continue_to_one(
    solve: Callable[[float, _Solution], _Solution | None], start: _Solution, first_step: float, least_step: float
) -> tuple[float, _Solution]:
    """Carry a solution from parameter 0 towards 1, halving steps that fail. Returns how far it came."""
    reached, solution, step = 0.0, start, first_step
    while reached < 1.0 and step >= least_step:
        step = min(step, 1.0 - reached)
        further = 1.0 if step == 1.0 - reached else reached + step
        if (found := solve(further, solution)) is None:
            step /= 2.0
        else:
            reached, solution, step = further, found, 1.3 * step
    return reached, solution
