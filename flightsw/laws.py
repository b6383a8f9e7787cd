"""Write a guidance law of your own: a function from a `State` to a thrust direction, or to None to coast.

    def raise_orbit(state: State) -> Vector | None:
        return (0.0, 1.0, 0.0) if state.a_km < state.target.a_km else None

A direction is radial, transverse and normal, of any length. The flight app keeps the slew and shadow limits, and
declares arrival. A law must remember nothing between calls, or a restart and a replay will not fly the same.
"""

import importlib
import os
import runpy
import sys
from collections.abc import Callable
from dataclasses import dataclass

from flightsw.messages import Target, Vector

__all__ = ["Law", "State", "Vector", "load_law"]


@dataclass(frozen=True, kw_only=True)
class State:
    """The flight app's estimate. Elements are osculating, and vectors are in the run's inertial frame."""

    t_s: float
    position_km: Vector
    velocity_km_s: Vector
    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    true_anomaly_deg: float
    mass_kg: float
    thrust_n: float
    target: Target


Law = Callable[[State], Vector | None]


def load_law(name: str) -> Law:
    """Import "module:function" or "path/file.py:function". Raises ValueError, with the cause, if that fails."""
    source, _, function = name.rpartition(":")
    if not (source and function):
        raise ValueError(f'the law "{name}" must be named as "module:function" or "path/file.py:function"')
    if copies := os.environ.get("UPSPIRAL_LAWS"):  # on a board, where the files that the ground names are copied to
        source = f"{copies}/{source}" if source.endswith(".py") else source
        sys.path.append(copies)
    try:
        names = runpy.run_path(source) if source.endswith(".py") else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise ValueError(f'the law "{name}" cannot be loaded: {type(error).__name__}: {error}') from error
    if not callable(names.get(function)):
        raise ValueError(f'the law "{name}" cannot be loaded: {source} has no function "{function}"')
    law: Law = names[function]
    return law
