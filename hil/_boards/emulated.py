"""An aarch64 board under qemu-user. It shows that the code runs there; its timing says nothing of a real board's."""

import sys

from hil._boards.board import Board, Settings
from hil._boards.emulator import emulated_python
from hil._boards.facts import Facts
from hil._boards.session import ARGUMENTS
from hil._folders import cache_folder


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
