"""What a board says of itself, and whether that will do."""

from collections.abc import Iterator

from msgspec import Struct

_MACHINES = ("aarch64", "x86_64")  # those for which numba publishes Linux wheels
_OLDEST_GLIBC = (2, 28)
_LEAST_MEMORY_MB = 700.0  # to compile


class Facts(Struct, frozen=True):
    system: str
    machine: str
    model: str
    cores: int
    memory_mb: float
    free_mb: float  # on the disk that holds `home`
    python: str
    interpreter: str
    glibc: str | None
    systemd: bool
    home: str
    address: str | None  # at which ssh reached it
    caller: str | None  # the address from which ssh seemed to come
    release: str | None
    capped_by: str | None

    def unfit(self) -> Iterator[str]:
        """Each reason why wheels cannot be deployed to it."""
        if self.system != "linux":
            yield f"it runs {self.system}, and the flight app's libraries are gathered for Linux"
        if self.machine not in _MACHINES:
            yield f"its Python is for {self.machine}; install a 64-bit system ({' or '.join(_MACHINES)})"
        if self.glibc is None or numbers(self.glibc) < _OLDEST_GLIBC:
            oldest = ".".join(map(str, _OLDEST_GLIBC))
            yield f"it has {f'glibc {self.glibc}' if self.glibc else 'no glibc'}, and the wheels need {oldest} or later"
        if self.memory_mb < _LEAST_MEMORY_MB:
            yield f"it has {self.memory_mb:.0f} MB of memory, and compiling needs {_LEAST_MEMORY_MB:.0f}"


class Usage(Struct, frozen=True):
    """Of all the flight processes together."""

    t_s: float
    processes: int
    cpu_s: float
    memory_mb: float  # a page that several share counts once
    peak_memory_mb: float
    resident_mb: float  # such a page counts for each
    peak_resident_mb: float
    temperature_c: float | None
    peak_temperature_c: float | None
    throttling: list[str] | None  # every cause seen so far; None if the board does not say
    memory_kills: int  # processes that the memory cap has ended


def numbers(version: str) -> tuple[int, ...]:
    """Major and minor."""
    return tuple(map(int, version.split(".")[:2]))
