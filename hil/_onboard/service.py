"""Install a unit with the board's systemd: the system's for root, and otherwise the user's own."""

import os

from hil._onboard import commands
from hil._onboard.protocol import Failure


def is_available() -> bool:
    try:
        commands.run([*_systemctl(), "show", "--property=Version"])
    except Failure:
        return False
    return True


def install(unit: str) -> str:
    """It is neither started nor enabled. Returns the command that manages it."""
    commands.run([*_systemctl(), "link", "--force", unit])
    commands.run([*_systemctl(), "daemon-reload"])
    return " ".join(_systemctl())


def _systemctl() -> list[str]:
    return ["systemctl", "--user"] if os.geteuid() else ["systemctl"]


CALLS = (install,)
