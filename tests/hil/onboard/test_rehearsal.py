"""No flight on a board may compile, so the rehearsal must reach every kernel that Python calls."""

import ast
import importlib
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


def _kernels_that_python_calls() -> set[str]:
    found = set()
    for listed in pkgutil.walk_packages(flightsw.__path__, "flightsw."):
        module = importlib.import_module(listed.name)
        kernels = {name: each for name, each in vars(module).items() if isinstance(each, Dispatcher)}
        for statement in ast.parse(Path(module.__file__).read_bytes()).body:
            if getattr(statement, "name", None) not in kernels:
                used = {n.id for n in ast.walk(statement) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
                found |= {f"{kernels[name].__module__}.{kernels[name].__name__}" for name in used & kernels.keys()}
    return found


def test_the_rehearsal_reaches_every_kernel_that_python_calls():
    output = subprocess.run([sys.executable, "-c", _REHEARSE], capture_output=True, text=True)
    assert output.returncode == 0, output.stderr
    wanted = _kernels_that_python_calls()
    assert len(wanted) > 30
    missed = sorted(wanted - set(json.loads(output.stdout.splitlines()[-1])))
    assert not missed, f"add a scene to hil/_onboard/rehearsal.py that reaches {missed}"
