"""Find out what the board is."""

import json
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from hil._onboard import caps, commands, releases, service
from hil._onboard.protocol import Refusal

# Asked of the interpreter that will fly, which under emulation is not the agent's own.
_QUESTION = """
import ctypes, json, os, sys
machine = {("aarch64", False): "armv7l", ("x86_64", False): "i686"}.get((os.uname().machine, sys.maxsize > 2**32))
libc, version = (os.confstr("CS_GNU_LIBC_VERSION") if "CS_GNU_LIBC_VERSION" in os.confstr_names else "none 0.0").split()
print(json.dumps({
    "system": sys.platform,
    "machine": machine or os.uname().machine,
    "python": ".".join(map(str, sys.version_info[:3])),
    "glibc": version if libc == "glibc" else None,
}))
"""


def facts(home: str, python: str | None, limits: dict[str, float]) -> dict[str, object]:
    folder = Path(home).expanduser().absolute()
    if os.pathsep in str(folder) or not str(folder).isprintable():
        raise Refusal(f"Python cannot import from {str(folder)!r}. Choose a --home with no colon or control character")
    nearest = next(each for each in (folder, *folder.parents) if os.path.exists(each))  # noqa: PTH110
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise Refusal(f"{nearest} is not a folder that can be written. Choose another --home")
    python = python or sys.executable
    connection = os.environ.get("SSH_CONNECTION", "").split()
    return {
        **json.loads(commands.run([python, "-S", "-c", _QUESTION])),
        "interpreter": python,
        "home": str(folder),
        "model": _model(),
        "cores": os.cpu_count() or 1,
        "memory_mb": os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e6,
        "free_mb": shutil.disk_usage(nearest).free / 1e6,
        "systemd": bool(connection) and service.is_available(),
        "address": connection[2] if connection else None,
        "caller": connection[0] if connection else None,
        "release": releases.current(folder),
        "capped_by": caps.mechanism(limits) if limits else None,
    }


def _model() -> str:
    with suppress(OSError):
        return Path("/proc/device-tree/model").read_text(errors="replace").strip("\0\n ")
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return "unknown model"


CALLS = (facts,)
