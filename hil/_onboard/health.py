"""Temperature and throttling, where the board reports them."""

import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

# The low bits of a Raspberry Pi's `get_throttled`, which say what is happening now.
_PI_FLAGS = {0x1: "under-voltage", 0x2: "frequency capped", 0x4: "throttled", 0x8: "soft temperature limit"}
_SYS = Path("/sys")


def temperature_c(sys: Path = _SYS) -> float | None:
    """Of the hottest zone."""
    readings = []
    for path in sys.glob("class/thermal/thermal_zone*/temp"):
        with suppress(OSError, ValueError):
            readings.append(int(path.read_text()) / 1000.0)
    return max(readings, default=None)


def throttling(sys: Path = _SYS) -> list[str] | None:
    """What is slowing the processor now, or None if the board does not say."""
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        if (flags := _pi_flags(sys)) is not None:
            return [name for bit, name in _PI_FLAGS.items() if flags & bit]
    states = []
    for device in sys.glob("class/thermal/cooling_device*"):
        with suppress(OSError, ValueError):
            if "cpufreq" in (device / "type").read_text():
                states.append(int((device / "cur_state").read_text()))
    return (["frequency capped"] if any(states) else []) if states else None


def _pi_flags(sys: Path) -> int | None:
    for path in sys.glob("devices/platform/soc*/*firmware/get_throttled"):
        return int(path.read_text(), 16)
    if tool := shutil.which("vcgencmd"):
        answer = subprocess.check_output([tool, "get_throttled"], stdin=subprocess.DEVNULL, text=True, timeout=2)
        return int(answer.partition("=")[2], 16)
    return None
