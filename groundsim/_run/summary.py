"""The content of summary.json."""

from msgspec import UNSET, Struct, UnsetType, field

from flightsw.messages import Outcome
from groundsim._scenario.schema import Target

FORMAT = 1  # of the whole run folder


class Final(Struct, frozen=True, kw_only=True):
    """The true osculating state at the end."""

    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    true_anomaly_deg: float
    longitude_deg: float
    mass_kg: float


class Pointing(Struct, frozen=True, kw_only=True):
    """The worst at any step of the attitude loop, and the jets' total."""

    axis_error_deg: float = 0.0
    panel_error_deg: float = 0.0
    wheel_rpm: float = 0.0
    slew_deg_h: float = 0.0
    body_rate_deg_h: float = 0.0
    jet_impulse_n_m_s: float = 0.0


class Timing(Struct, kw_only=True):
    """How a paced flight kept to the clock, after its first tick."""

    speed_asked: float
    speed_achieved: float = 0.0
    ticks: int = 0
    missed_ticks: int = 0
    overruns: int = 0  # ticks that the simulator began behind the clock
    worst_overrun_s: float = 0.0
    worst_tick_latency_s: float = 0.0
    lapsed_s: float = 0.0  # of flight, with the engine off because the reserve had run out
    steps: int = 0  # of attitude control over the link
    missed_steps: int = 0
    worst_step_latency_s: float = 0.0
    replans: int = 0
    late_replans: int = 0
    dropped_replans: int = 0
    reconnections: int = 0
    round_trip_s: float | None = None  # the quickest
    clock_offset_s: float | None = None  # by which the flight app's machine is ahead


class Summary(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    outcome: Outcome
    reason: str
    flight_days: float
    propellant_kg: float
    delta_v_km_s: float
    power_fraction: float = 1.0  # that radiation has left of the arrays
    final: Final
    target: Target  # the scenario's, or the last that was commanded
    attitude: Pointing | UnsetType = UNSET  # only with an [attitude] table
    timing: Timing | UnsetType = UNSET  # only with --speed
    lost: list[str] = field(default_factory=list)  # files that could not be written, each with its cause
