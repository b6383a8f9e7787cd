"""What a soak has done so far, as plain data. It is part of the checkpoint."""

from typing import Literal

from msgspec import Struct, field

from flightsw.messages import OrderKind
from groundsim._scenario.schema import Target


class Transfer(Struct, kw_only=True):
    number: int = 1
    kind: str = "first"
    start_s: float = 0.0
    target: Target
    order: int | None = None  # that commands it, until that has been carried out
    allowed_s: float
    working_s: float = 0.0  # of `allowed_s`: faults and holds do not count
    hold_s: tuple[float, float] | None = None  # that is still to be ordered
    refuelled_kg: float = 0.0
    start_kg: float
    start_km_s: float = 0.0
    replans: int = 0
    planner_cpu_s: float = 0.0
    faults: int = 0


class Coast(Struct, kw_only=True):
    until_s: float
    lowest_perigee_km: float  # altitude; it ends early if the orbit sinks to this


class Books(Struct, kw_only=True):
    """The inspector's own account of the flight."""

    mass_kg: float  # at the epoch, less all that thrust has used
    idle: dict[Literal["arrived", "inhibited"], float] = field(default_factory=dict)  # why, and since when
    queued: dict[int, tuple[OrderKind, float]] = field(default_factory=dict)  # each order's kind and time, by number
    changes: list[tuple[float, str]] = field(
        default_factory=list
    )  # orders and arrivals that the truth has yet to reach
    unheeded_fixes: int = 0  # sound ones in a row, after which the estimate was still far from the truth
    restarts: int = 0
    reported: list[str] = field(default_factory=list)  # the checks that have failed since the last transfer began
    failures: dict[str, tuple[int, str]] = field(default_factory=dict)  # by check: how many, and the first
    worst: dict[str, tuple[float, str]] = field(default_factory=dict)  # by limit: the least margin, and its phrase


class Progress(Struct, kw_only=True):
    transfer: Transfer  # the one under way, or the last
    coast: Coast | None = None  # once that has arrived
    home: Target | None = None
    books: Books
    arrivals: int = 0
    ticks: int = 0
    faults: dict[str, int] = field(default_factory=dict)
    faults_drawn_day: float = 0.0
    resumes: list[float] = field(default_factory=list)  # days
    wall_s: float = 0.0
    cpu_s: float = 0.0
