"""No flight on a board may compile, so the rehearsal must reach every kernel that Python calls."""

import ast
import importlib
import inspect
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import flightsw

_REHEARSE = """
import gc, json
from numba.core.dispatcher import Dispatcher
from hil._onboard import rehearsal
rehearsal.main()
ready = [each for each in gc.get_objects() if isinstance(each, Dispatcher) and each.signatures]
print(json.dumps([f"{each.__module__}.{each.__name__}" for each in ready]))
"""


def _named(node: ast.AST, module: object) -> object:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
        return getattr(module, node.id, None)
    owner = _named(node.value, module) if isinstance(node, ast.Attribute) else None
    return getattr(owner, node.attr, None) if inspect.ismodule(owner) else None


def _kernels_that_python_calls() -> set[str]:
    found = set()
    for listed in pkgutil.walk_packages(flightsw.__path__, "flightsw."):
        module = importlib.import_module(listed.name)
        for statement in ast.parse(Path(module.__file__).read_bytes()).body:
            if not isinstance(getattr(module, getattr(statement, "name", ""), None), Dispatcher):
                named = (_named(node, module) for node in ast.walk(statement))
                found |= {f"{each.__module__}.{each.__name__}" for each in named if isinstance(each, Dispatcher)}
    return found


def test_the_rehearsal_reaches_every_kernel_that_python_calls():
    output = subprocess.run([sys.executable, "-c", _REHEARSE], capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    wanted = _kernels_that_python_calls()
    assert len(wanted) > 30
    missed = sorted(wanted - set(json.loads(output.stdout.splitlines()[-1])))
    assert not missed, f"add a scene to hil/_onboard/rehearsal.py that reaches {missed}"
