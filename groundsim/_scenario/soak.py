"""The [soak] table."""

from typing import Annotated, Literal

from msgspec import Meta, field

from groundsim._scenario.table import Table

YEAR_DAYS = 365.25

TransferKind = Literal["raise", "lower", "graveyard", "relocate", "return"]
FaultMix = Literal["no-restarts", "all", "none"]

_Years = Annotated[float, Meta(ge=1e-6, le=100)]
_Span = Annotated[float, Meta(ge=0.01, le=3650)]


class Soak(Table, frozen=True, kw_only=True):
    """What `groundsim soak` flies after the first arrival, and what it lets pass."""

    years: _Years = 1.0
    """How long it flies, in years of 365.25 days."""
    transfers: Annotated[list[TransferKind], Meta(min_length=1)] = field(
        default_factory=lambda: ["raise", "lower", "graveyard", "relocate"]
    )
    """The round of transfers that is flown again and again."""
    thrust_days: tuple[_Span, _Span] = (3.0, 20.0)
    """How far from the scenario's target a raise or a lowering goes, in days of thrust: least and most."""
    coast_days: tuple[_Span, _Span] = (30.0, 120.0)
    """The coast after each arrival: least and most. In the first round it is a tenth as long."""
    hold_share: Annotated[float, Meta(ge=0, le=1)] = 0.3
    """The share of transfers in which thrust is inhibited by order for some hours."""
    fault_mix: FaultMix = "no-restarts"
    """Which random faults strike. With "no-restarts" no process is replaced, so no leak can hide."""
    faults_per_year: Annotated[float, Meta(ge=0, le=10000)] = 36.0
    """Their mean rate."""
    quota_mb: Annotated[float, Meta(ge=1, le=1e9)] = 200.0
    """The most that recording/ may hold. Its oldest segments are deleted."""
    warm_up_years: _Years = 1.0
    """Memory may grow freely for this long. It is also the span at each end of the soak whose speed is compared."""
    memory_growth_mb: Annotated[float, Meta(gt=0)] = 5.0
    """The most that any one process may grow after the warm-up."""
    slowdown: Annotated[float, Meta(gt=1)] = 1.3
    """The most that a tick's CPU time may grow, as a factor, beyond any slowing of the machine itself."""
