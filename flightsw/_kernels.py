"""Compile numeric kernels with numba, and keep the machine code between runs.

numba does not rebuild a cached function when a callee or a constant in another file changes. Each module's cache
folder is therefore named after a hash of its source and of every project module that it imports. Where the source
is installed does not matter, so a new release compiles only what it has changed.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from ((?:flightsw|groundsim)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class _Locator:
    """Tells numba where a kernel is cached."""

    def __init__(self, function: Callable[..., Any], py_file: str) -> None:
        self._module, self._line = function.__module__, function.__code__.co_firstlineno
        self._py_file = py_file  # numba names it in warnings

    @classmethod
    def from_function(cls, function: Callable[..., Any], py_file: str) -> Self:
        return cls(function, py_file)

    def get_cache_path(self) -> str:
        return str(cache_root() / f"{self._module}-{_digest(self._module)}")

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return _digest(self._module)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Store(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Store

    def load_overload(self, signature: object, context: Any) -> Any:
        """numba would first import its whole compiler, which takes half a second and is needed only on a miss."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if found := self._load_overload(signature, context):
                return found
        context.refresh()
        return None


def kernel(function: _Function) -> _Function:
    """Compile on first call. Division by zero gives infinity or NaN, as in numpy."""
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if not numba.config.DISABLE_JIT:
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """A kernel that is compiled into each caller, so that the tuples it takes are neither copied nor counted."""
    compiled = kernel(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled


def on_first_compile(announce: Callable[[], None]) -> None:
    """Call `announce` once, when this process first meets a kernel that is not in the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())


@cache
def cache_root() -> Path:
    """The first writable folder of $UPSPIRAL_CACHE, the user's cache, and a fresh temporary one."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "upspiral"  # noqa: PTH111
    for folder in map(Path, filter(None, (os.environ.get("UPSPIRAL_CACHE"), str(user_cache)))):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return Path(tempfile.mkdtemp(prefix="upspiral-"))


@cache
def _digest(module: str) -> str:
    found: set[str] = set()
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in found and _source(name):
            found.add(name)
            for package, members in _IMPORT.findall(_source(name)):
                waiting += [package, *(f"{package}.{member}" for member in re.findall(r"\w+", members))]
    return hashlib.sha256("".join(_source(name) for name in sorted(found)).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
