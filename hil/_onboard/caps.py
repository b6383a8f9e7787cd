"""Cap the processor time and memory of all flight processes together. Only a control group can do that."""

import os
import subprocess
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from hil._onboard.protocol import Refusal

_PERIOD_US = 10_000  # short, so that a capped process seems slow, not frozen
_JOIN = 'echo $$ > "$0" && exec "$@"'
_SHOW_LIMITS = 'cd "/sys/fs/cgroup$(sed -n s/^0:://p /proc/self/cgroup)" && cat "$@"'

_groups: list[Path] = []


def prefix(limits: dict[str, float] | None) -> list[str]:
    """What to put before a command. `limits` may hold "cores" and "memory_mb"."""
    return _mechanism(**limits)[1] if limits else []


def mechanism(limits: dict[str, float]) -> str:
    return _mechanism(**limits)[0]


def memory_kills() -> int:
    """How many processes the memory cap has ended, where that can be read."""
    files = [group / "memory.oom_control" for group in _groups]
    lines = [line for file in files if file.exists() for line in file.read_text().splitlines()]
    return sum(int(line.split()[1]) for line in lines if line.startswith("oom_kill "))


def release() -> None:
    """A group can be removed only once its last process has ended."""
    for _ in range(40):
        for group in _groups:
            with suppress(OSError):
                group.rmdir()
        if not any(group.exists() for group in _groups):
            return
        time.sleep(0.05)


@cache
def _mechanism(cores: float | None = None, memory_mb: float | None = None) -> tuple[str, list[str]]:
    for name, attempt in (("cgroup v1", _own_groups), ("a systemd scope", _scope)):
        with suppress(OSError, subprocess.SubprocessError):
            return name, attempt(cores, memory_mb)
    raise Refusal(
        "nothing there can hold a cap: that takes a writable cgroup v1 (as root), or a systemd that delegates the "
        "cpu and memory controllers. Leave out --cpu-cap and --memory-cap"
    )


def _own_groups(cores: float | None, memory_mb: float | None) -> list[str]:
    """Below the groups that we are in, so that their limits still hold."""
    settings = {}
    if cores:
        settings["cpu"] = {"cpu.cfs_period_us": _PERIOD_US, "cpu.cfs_quota_us": round(cores * _PERIOD_US)}
    if memory_mb:
        settings["memory"] = {"memory.limit_in_bytes": round(memory_mb * 1e6), "memory.swappiness": 0}
    lines = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines()]
    ours = {name: path for _, names, path in lines for name in names.split(",")}
    if not settings.keys() <= ours.keys():
        raise FileNotFoundError
    command = []
    for controller, values in settings.items():
        group = Path(f"/sys/fs/cgroup/{controller}{ours[controller]}") / f"upspiral-{os.getpid()}"
        group.mkdir()
        _groups.append(group)
        for name, value in values.items():
            (group / name).write_text(str(value))
        command += ["/bin/sh", "-c", _JOIN, str(group / "cgroup.procs")]
    return command


def _scope(cores: float | None, memory_mb: float | None) -> list[str]:
    """systemd ignores a limit whose controller it lacks, so the limits are read back from inside a trial scope."""
    command = ["systemd-run", *(["--user"] if os.geteuid() else []), "--scope", "--quiet"]
    files = []
    if cores:
        command += [f"--property=CPUQuota={cores:.0%}", f"--property=CPUQuotaPeriodSec={_PERIOD_US}us"]
        files.append("cpu.max")
    if memory_mb:
        command += [f"--property=MemoryMax={round(memory_mb * 1e6)}", "--property=MemorySwapMax=0"]
        files.append("memory.max")
    trial = [*command, "/bin/sh", "-c", _SHOW_LIMITS, "sh", *files]
    if b"max" in subprocess.run(trial, stdin=subprocess.DEVNULL, capture_output=True, timeout=20, check=True).stdout:
        raise PermissionError
    return command
