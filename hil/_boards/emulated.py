"""An aarch64 board under qemu-user. It shows that the code runs there; its timing says nothing of a real board's."""

import json
import os
import sys
from importlib.metadata import version

from groundsim._errors import LinkFailure
from hil._boards.board import Board, Settings
from hil._boards.emulator import CPU, emulated_python
from hil._boards.facts import Facts
from hil._boards.session import ARGUMENTS
from hil._folders import cache_folder

_QUESTION = """
import json, os, sys, llvmlite, llvmlite.binding
triple = llvmlite.binding.get_process_triple()
print(json.dumps([os.environ["UPSPIRAL_CACHE"], triple, llvmlite.__version__, sys.version_info[:2]]))
"""


class EmulatedBoard(Board):
    """The flight app is emulated. The agent, which only unpacks and measures, is not."""

    emulated = True
    kernels_follow_environment = False  # that cache is the host's own

    def __init__(self, settings: Settings | None = None) -> None:
        super().__init__("emulated", settings)

    def _agent_command(self) -> list[str]:
        return [sys.executable, *ARGUMENTS]

    def _default_home(self) -> str:
        return str(cache_folder("emulated"))

    def _interpreter(self) -> str:
        return str(emulated_python(self.settings.say))

    def _hardware(self, facts: Facts) -> str:
        return "emulated Cortex-A72 (qemu-user)"

    def supply_kernels(self, python: list[str]) -> None:
        """Compiled here for its processor, if both sides have the same Python and LLVM."""
        say = self.settings.say
        with self.session() as session:
            folder, triple, *versions = json.loads(session.call("commands.run", command=[*python, "-c", _QUESTION]))
            if versions != [version("llvmlite"), [*sys.version_info[:2]]]:
                say("Its Python or LLVM differs from ours, so it must compile for itself: allow half an hour.")
                return
            say(f"Cross-compiling the kernels for the {CPU}. A first time takes a minute or two.")
            ours = {
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
                "UPSPIRAL_CACHE": cache_folder("portable-kernels"),
                "NUMBA_CPU_NAME": "generic",
            }
            command = ["env", *(f"{name}={value}" for name, value in ours.items()), sys.executable, "-P", "-m"]
            try:
                session.call("commands.run", command=[*command, "hil._deploy.cross", folder, triple, CPU])
            except LinkFailure as failure:
                say(f"Cross-compiling stopped ({failure}), so the board compiles the rest: allow half an hour.")
