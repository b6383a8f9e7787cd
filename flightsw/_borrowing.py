"""Kernels for the innermost loops, where counting references to arrays would cost as much as the arithmetic."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from flightsw._kernels import inlined

_Function = TypeVar("_Function", bound=Callable[..., Any])


def borrowing(function: _Function) -> _Function:
    """An inlined kernel that counts no references. Neither it nor a kernel it calls may make or return an array."""
    compiled = inlined(function)
    cast(Any, compiled).targetoptions["_nrt"] = False
    return compiled
