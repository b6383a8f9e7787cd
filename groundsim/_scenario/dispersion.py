"""The [dispersion] table."""

from typing import Annotated, Literal

from msgspec import Meta, field

from groundsim._scenario.table import Day, Table

Spread = Literal[
    "perigee_altitude_km",
    "apogee_altitude_km",
    "i_deg",
    "raan_deg",
    "argp_deg",
    "true_anomaly_deg",
    "mass_kg",
    "thrust_fraction",
    "isp_fraction",
]

_Height = Annotated[float, Meta(ge=0, le=1e5)]
_Turn = Annotated[float, Meta(ge=0, le=180)]
_Fraction = Annotated[float, Meta(ge=0, le=0.3)]
_Factor = Annotated[float, Meta(ge=1, le=100)]


class Dispersion(Table, frozen=True, kw_only=True):
    """The seed draws one case from these spreads. Each is one sigma of a normal law that is cut off at three."""

    epoch_days: Day = 0.0
    """The epoch is later by up to this much, uniformly. 365.25 covers every season."""
    perigee_altitude_km: _Height = 0.0
    """The perigee stays clear of `limits.perigee_floor_km`."""
    apogee_altitude_km: _Height = 0.0
    """If it falls under the perigee, the two change places."""
    i_deg: _Turn = 0.0
    """Inclination."""
    raan_deg: _Turn = 0.0
    """Right ascension of the ascending node."""
    argp_deg: _Turn = 0.0
    """Argument of perigee."""
    true_anomaly_deg: _Turn = 0.0
    """Where on the orbit the flight starts."""
    mass_kg: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    """Wet mass, at the same dry mass. It is weighed before launch, so the flight app knows it."""
    thrust_fraction: _Fraction = 0.0
    """Added to `errors.thrust_bias`, which the flight app does not know."""
    isp_fraction: _Fraction = 0.0
    """Of the true specific impulse. The flight app still believes the data sheet."""
    uniform: list[Spread] = field(default_factory=list)
    """Which of the spreads above are instead uniform, within plus or minus their value."""
    od_error_factor: _Factor = 1.0
    """Both sigmas of the orbit determination are up to this many times larger or smaller, log-uniformly."""
    pointing_error_factor: _Factor = 1.0
    """The same for `errors.pointing_deg`."""
    faults_per_year: Annotated[float, Meta(ge=0, le=10000)] = 0.0
    """The mean rate of random faults, which come on top of any [[faults]]."""
    fault_kinds: list[str] | None = None
    """Which kinds strike; one that is listed twice is twice as likely. Default: all that the vehicle can have."""
