"""Every scenario key, with its type, range, default and meaning. None is a key that was left out."""

from datetime import datetime
from typing import Annotated, Literal

from msgspec import Meta, field

from flightsw.messages import Finish, Frame, Horizon, Objective, OrderKind, Shadow, Vector
from groundsim._scenario.dispersion import Dispersion
from groundsim._scenario.soak import Soak
from groundsim._scenario.table import (
    Angle,
    Day,
    Days,
    Eccentricity,
    Inclination,
    NotNegative,
    Positive,
    Share,
    Table,
    Threshold,
)
from groundsim._truth.constants import EARTH_RADIUS_KM

FORMAT = 1
GEO_KM = 42164.0

_Impulse = Annotated[float, Meta(ge=10, le=1e5)]
_Moment = Annotated[float, Meta(ge=1e-4, le=1e10)]

_PYRAMID = (1.0, 1.0, 1.0), (1.0, -1.0, 1.0), (1.0, -1.0, -1.0), (1.0, 1.0, -1.0)


class Orbit(Table, frozen=True, kw_only=True):
    """Osculating elements at the epoch. The size is given by both altitudes, or by `a_km` and `e`."""

    perigee_altitude_km: float | None = None
    """Above 100 km."""
    apogee_altitude_km: float | None = None
    """Up to 300,000 km."""
    a_km: Positive | None = None
    """Semi-major axis, in place of the altitudes."""
    e: Eccentricity | None = None
    """Eccentricity, with `a_km`."""
    i_deg: Inclination = 0.0
    """Inclination. Up to 175, since equinoctial elements are singular at 180."""
    raan_deg: Angle = 0.0
    """Right ascension of the ascending node."""
    argp_deg: Angle = 0.0
    """Argument of perigee."""
    true_anomaly_deg: Angle = 0.0
    """Where on the orbit the flight starts."""

    def size_and_shape(self) -> tuple[float, float]:
        """Semi-major axis in km and eccentricity, from whichever pair is given."""
        if self.a_km is not None and self.e is not None:
            return self.a_km, self.e
        low_km, high_km = given(self.perigee_altitude_km), given(self.apogee_altitude_km)
        a_km = EARTH_RADIUS_KM + (low_km + high_km) / 2
        return a_km, (high_km - low_km) / (2 * a_km)

    def altitudes_km(self) -> tuple[float, float]:
        return altitudes_km(*self.size_and_shape())


class Tolerance(Table, frozen=True, kw_only=True):
    """Half-widths of the arrival box."""

    a_km: Positive = 10.0
    """Semi-major axis."""
    e: Positive = 0.001
    """Eccentricity."""
    i_deg: Positive = 0.1
    """Inclination."""
    raan_deg: Positive = 0.1
    """Node."""
    argp_deg: Positive = 0.1
    """Argument of perigee."""
    longitude_deg: Positive = 0.1
    """Longitude."""


class Target(Table, frozen=True, kw_only=True):
    """No table means GEO: 42164 km, circular and equatorial. Within the table, an element that is left out is free."""

    a_km: Positive | None = None
    """With `e`, the perigee must clear `limits.perigee_floor_km`."""
    e: Eccentricity | None = None
    """Eccentricity."""
    i_deg: Inclination | None = None
    """Up to 175."""
    raan_deg: Angle | None = None
    """Not with `i_deg = 0`."""
    argp_deg: Angle | None = None
    """Not with `e = 0` or `i_deg = 0`."""
    longitude_deg: Angle | None = None
    """East. Needs `a_km` within 50 of 42164, `e` up to 0.01, and the law `replan`."""
    tolerance: Tolerance = field(default_factory=Tolerance)

    def elements(self) -> dict[str, float]:
        """The elements that are not free."""
        return {name: value for name in Tolerance.__struct_fields__ if (value := getattr(self, name)) is not None}


GEO = Target(a_km=GEO_KM, e=0.0, i_deg=0.0)


class Spacecraft(Table, frozen=True, kw_only=True):
    """The vehicle, as a point mass."""

    mass_kg: Annotated[float, Meta(ge=0.1, le=1e7)]
    """At the epoch. An orbit file may give it instead."""
    dry_mass_kg: Positive | None = None
    """The mission fails when the mass falls to it. Default: a tenth of the mass."""
    area_m2: Annotated[float, Meta(ge=0, le=1e6)] | None = None
    """For drag and solar pressure. Default: 1 m² for each 50 kg."""
    drag_coefficient: Annotated[float, Meta(ge=0, le=10)] = 2.2
    """On `area_m2`."""
    reflectivity: Annotated[float, Meta(ge=0, le=2)] = 1.3
    """Solar pressure coefficient: 1 absorbs all light, 2 reflects it all."""


class Thruster(Table, frozen=True, kw_only=True):
    """Electric engines, in their order of use. Thrust, power and efficiency may all be given, if within 1 %."""

    name: str | None = None
    """A known thruster, in place of its thrust, specific impulse, power and efficiency."""
    count: Annotated[int, Meta(ge=1, le=1000)] | None = None
    """Of such thrusters, firing together. Default: 1."""
    thrust_n: Positive | None = None
    """Up to 0.05 N for each kg of spacecraft."""
    isp_s: _Impulse | None = None
    """Specific impulse. Required without `name`."""
    power_kw: Positive | None = None
    """Electric power. With `efficiency`, it stands in for `thrust_n`."""
    efficiency: Share | None = None
    """Jet power over electric power. The first engine's sets the draw on the battery. Default: 0.6."""
    until_perigee_altitude_km: Positive | None = None
    """The next engine then takes over for good. Each but the last needs it."""


class Burn(Table, frozen=True, kw_only=True):
    """Made in order, before any electric thrust. Not with `[attitude]`."""

    coast_deg: Annotated[float, Meta(ge=0, le=36000)] = 0.0
    """True longitude to coast through, since the burn before or the epoch."""
    delta_v_km_s: Vector
    """Radial, transverse and normal."""


class Chemical(Table, frozen=True, kw_only=True):
    """A chemical engine. With no `burns` and the default `finish`, the table only offers it to `trade`."""

    isp_s: _Impulse
    """Specific impulse."""
    max_burn_km_s: Annotated[float, Meta(ge=1e-3, le=20)] = 3.0
    """The largest burn that is commanded."""
    max_burns: Annotated[int, Meta(ge=1, le=10)] = 3
    """Trims apart."""
    finish: Finish = "electric"
    """The engine that is to reach the target."""
    max_trims: Annotated[int, Meta(ge=0, le=50)] = 8
    """Further burns that a chemical finish may add, before it leaves the rest to the electric engine."""
    burns: list[Burn] = field(default_factory=list)


class Weights(Table, frozen=True, kw_only=True):
    """The costs of the objective `weighted`."""

    day: Positive = 1.0
    """Of a day of flight."""
    propellant_kg: NotNegative = 0.0
    """Of a kilogram of propellant."""
    power_percent: NotNegative = 0.0
    """Of one percent of the arrays' power."""


class QLaw(Table, frozen=True, kw_only=True):
    """The Q-law's tuning. A key that is left out keeps the law's own value."""

    a_weight: Positive | None = None
    """Of the semi-major axis."""
    e_weight: Positive | None = None
    """Of the eccentricity."""
    i_weight: Positive | None = None
    """Of the inclination."""
    perigee_weight: Positive | None = None
    """Of the penalty on a low perigee."""
    perigee_sharpness: Positive | None = None
    """How steeply that penalty sets in."""
    scaling_m: Positive | None = None
    """Petropoulos's m, in the scaling of the semi-major axis."""
    scaling_n: Positive | None = None
    """His n."""
    scaling_r: Positive | None = None
    """His r."""


class Guidance(Table, frozen=True, kw_only=True):
    """Which law steers, and what it aims for."""

    law: str = "replan"
    """Or `qlaw`, `ruggiero`, `per-rev-1`, `per-rev-2`, or your own as `module:function` or `file.py:function`."""
    objective: Objective = "time"
    """All but time need the law `replan`. Propellant needs `flight_days`, and damage needs radiation."""
    flight_days: Days | None = None
    """The time allowed for least propellant."""
    cycle_days: Annotated[float, Meta(ge=0.1, le=365)] = 7.0
    """Between re-plans."""
    efficiency_threshold: Threshold = 0.0
    """Feedback laws coast where thrust does less than this share of the orbit's best."""
    relative_efficiency_threshold: Threshold = 0.0
    """The same, on a scale from the orbit's worst (0) to its best (1)."""
    horizon: Horizon = "cycle"
    """What one optimisation spans. Needs the law `replan`."""
    first_plan: str | None = None
    """The `plan.json` of `groundsim plan`, to start from. Needs the law `replan`."""
    weights: Weights | None = None
    qlaw: QLaw | None = None


class Limits(Table, frozen=True, kw_only=True):
    """What every flown profile must respect."""

    slew_deg_h: Positive | None = None
    """Turn rate of the thrust axis, firing or not."""
    slew_frame: Frame = "inertial"
    """In which that rate is measured. The orbit frame is radial, transverse and normal."""
    perigee_floor_km: Annotated[float, Meta(ge=100)] = 150.0
    """Guidance keeps the perigee above this altitude."""
    avoid_ring: bool = False
    """Stay out of the GEO ring. Needs the law `replan`."""
    ring_half_width_km: Annotated[float, Meta(gt=0, le=5000)] = 75.0
    """Radially and north-south, about 42164 km."""
    ring_grace_days: NotNegative = 2.0
    """The final approach may enter the ring."""
    shortest_burn_s: Annotated[float, Meta(ge=0, le=86400)] = 600.0
    """No burn is begun that would be shorter."""
    shortest_rest_s: Annotated[float, Meta(ge=0, le=86400)] = 300.0
    """Between two burns."""
    body_rate_deg_h: Annotated[float, Meta(ge=1)] | None = None
    """Slew and roll together, in the inertial frame. Needs `[attitude]`."""


class Environment(Table, frozen=True, kw_only=True):
    """The forces on the true spacecraft. The flight app models the same ones, more cheaply."""

    gravity: Literal["8x8", "j2", "point"] = "8x8"
    """The 8x8 field is EGM96."""
    sun_moon: bool = True
    """Their attraction."""
    drag: bool = True
    """In an exponential atmosphere."""
    solar_pressure: bool = True
    """On a sphere of `spacecraft.area_m2`."""
    shadow: Shadow = "conical"
    """The engine needs a battery to fire in it."""
    radiation: bool = False
    """Protons degrade the arrays, and with them the thrust."""
    sun_direction: Vector | None = None
    """Holds the Sun still, such as `[-1, 0, 0]`."""


class Errors(Table, frozen=True, kw_only=True):
    """The flight app is told the sigmas, but never a bias or a drawn value."""

    od_interval_h: Annotated[float, Meta(ge=0.01, le=1e6)] = 24.0
    """Between orbit determinations; the first is at the epoch."""
    od_position_m: Annotated[float, Meta(ge=0, le=1e5)] = 0.0
    """One sigma on each axis."""
    od_velocity_m_s: Annotated[float, Meta(ge=0, le=100)] = 0.0
    """One sigma on each axis."""
    thrust_bias: Annotated[float, Meta(ge=-1, le=1)] = 0.0
    """A fixed fraction, at the same specific impulse; -1 is a dead thruster."""
    pointing_deg: Annotated[float, Meta(ge=0, le=30)] = 0.0
    """RMS angle between the commanded and the true axis."""
    onboard_isp_scale: Annotated[float, Meta(ge=0.5, le=20)] = 1.0
    """The flight app is told this multiple of each true specific impulse."""
    burn_fraction: Annotated[float, Meta(ge=0, le=0.2)] = 0.0
    """One sigma of a chemical burn's size."""
    burn_pointing_deg: Annotated[float, Meta(ge=0, le=10)] = 0.0
    """RMS error of its direction."""


class Gnss(Table, frozen=True, kw_only=True):
    """An onboard receiver. `--set gnss={}` adds one with the defaults."""

    position_m: Annotated[float, Meta(gt=0, le=1e4)] = 10.0
    """One sigma on each axis, under the constellation."""
    velocity_m_s: Annotated[float, Meta(gt=0, le=100)] = 0.05
    """Likewise."""
    availability_at_geo: Annotated[float, Meta(ge=0, le=1)] = 0.25
    """The share of ticks that bring a fix at GEO's radius."""


class Power(Table, frozen=True, kw_only=True):
    """A battery, for firing in shadow."""

    battery_wh: NotNegative
    """Capacity. It starts full."""
    depth_of_discharge: Share = 0.8
    """The share that the engine may use."""
    charge_w: NotNegative | None = None
    """In sunlight. Default: half the capacity an hour."""


class Attitude(Table, frozen=True, kw_only=True):
    """A body with wheels. Without this table the thrust axis follows its command.

    Vectors are in body axes: thrust is along x, and the panels hinge on z. J is the largest of `inertia_kg_m2`, and
    r is √(J / mass).
    """

    inertia_kg_m2: tuple[_Moment, _Moment, _Moment]
    """About x, y and z, with the wheels locked."""
    off_diagonal_kg_m2: Vector = (0.0, 0.0, 0.0)
    """The matrix's xy, xz and yz entries."""
    onboard_inertia_scale: Annotated[float, Meta(ge=0.5, le=2)] = 1.0
    """The flight app is told this multiple of the true matrix."""
    controller: Literal["simulator", "link"] = "simulator"
    """Where it runs. Over the link, each step is one exchange with the flight app."""
    step_s: Annotated[float, Meta(ge=0.01, le=5)] = 1.0
    """Of the controller and the body."""
    panel_limit_deg: Annotated[float, Meta(ge=1, le=80)] = 15.0
    """How far the panels may be from facing the Sun."""
    wheel_axes: list[Vector] = field(default_factory=lambda: list(_PYRAMID))
    """3 to 12 directions."""
    wheel_limit_rpm: Annotated[float, Meta(ge=100, le=1e5)] = 4000.0
    """Top speed."""
    wheel_torque_n_m: Positive | None = None
    """Default: J times 0.0025 deg/s², which is 0.39 for J = 9000."""
    wheel_inertia_kg_m2: Positive | None = None
    """Default: holds J times 0.4 deg/s at 4000 rpm, which is 63 N m s for J = 9000."""
    jet_torque_n_m: NotNegative | None = None
    """Of the unloading jets, about each axis. Default: `wheel_torque_n_m`."""
    thrust_offset_m: Vector | None = None
    """Of the thrust line, for up to 10 % of a wheel's torque. Default: 0.003 r across x, within 2 % of it."""
    engine_travel_m: NotNegative | None = None
    """How far the line of thrust can be shifted, along y and along z. Default: five times the offset."""
    pressure_centre_m: Vector | None = None
    """Where solar pressure and drag act. Default: 0.04 r from the centre of mass."""
    tracker_arcsec: Annotated[float, Meta(ge=0, le=600)] = 10.0
    """Star tracker noise, one sigma per axis and reading. `errors.pointing_deg` is its alignment error."""
    gyro_deg_sqrt_h: Annotated[float, Meta(ge=0, le=1)] = 0.003
    """Angle random walk."""
    gyro_bias_deg_h: Annotated[float, Meta(ge=0, le=100)] = 0.3
    """One sigma per axis."""


class Station(Table, frozen=True, kw_only=True):
    """Ground stations. Each planning cycle ends in a contact with one."""

    name: str
    """As `contacts.csv` shows it."""
    latitude_deg: Annotated[float, Meta(ge=-90, le=90)]
    """Geodetic."""
    longitude_deg: Angle
    """East."""
    altitude_km: Annotated[float, Meta(ge=-1, le=10)] = 0.0
    """Above the ellipsoid."""
    elevation_mask_deg: Annotated[float, Meta(ge=-5, lt=90)] = 5.0
    """The lowest elevation of a contact."""


class Ground(Table, frozen=True, kw_only=True):
    """What the ground provides, and when."""

    od: bool = True
    """False flies with no orbit determination from the ground, not even a first one. Needs `[gnss]`."""
    od_needs_contact: bool = False
    """An orbit determination, other than the first, waits until a station sees the spacecraft."""
    uplink_needs_contact: bool = False
    """So does a command."""


class Screening(Table, frozen=True, kw_only=True):
    """Objects to keep away from."""

    catalogue: str
    """A file of two-line element sets."""
    keep_away_km: Annotated[float, Meta(ge=0, le=500)] = 10.0
    """The distance that plans keep from each object."""
    report_within_km: Annotated[float, Meta(ge=0, le=5000)] = 50.0
    """Closer approaches are listed in `approaches.csv`."""


class Fault(Table, frozen=True, kw_only=True):
    """Faults to inject."""

    kind: str
    """One of those in the manual's page on faults."""
    day: Day
    """When it starts."""
    hours: Annotated[float, Meta(ge=1e-6, le=1e6)] | None = None
    """For those that last."""
    value: float | None = None
    """For those that have a size."""


class Instruction(Table, frozen=True, kw_only=True):
    """Orders for the flight app."""

    kind: OrderKind
    """What to do."""
    day: Day
    """When the ground starts to send it."""
    at_day: Day | None = None
    """When the flight app carries it out. Default: on receipt."""
    target: Target | None = None
    """For `set_target`: a table like `[target]`. Once it is carried out, arrival is judged against it."""
    law: str | None = None
    """For `set_law`: as `guidance.law`."""
    plan: str | None = None
    """For `load_plan`: the `plan.json` of `groundsim plan`."""
    table: dict[str, float] | None = None
    """For `load_table`: parameter names with numbers."""


class Simulation(Table, frozen=True, kw_only=True):
    """How the simulator runs."""

    stop_days: Days | None = None
    """Stop here, with the outcome `stopped`."""
    max_days: Days = 2000.0
    """A flight that has not arrived by then fails."""
    longest_tick_h: Annotated[float, Meta(ge=0.01, le=24)] = 24.0
    """Ticks run past an hour only while neither side has news. Lower it for denser telemetry."""
    pause_days: list[Days] | None = None
    """Days at which a tick ends. The Python API writes its stops here."""


class Scenario(Table, frozen=True, kw_only=True):
    """Elements are osculating, in the frame of Earth's true equator and equinox at the epoch."""

    format: Annotated[int, Meta(ge=1)] = FORMAT
    """Version of this format. A newer one is refused."""
    epoch: datetime
    """UTC unless it has an offset; 1972 to 2099. An orbit file may give it instead."""
    seed: Annotated[int, Meta(ge=0, lt=2**63 - 1)] = 0
    """Seeds every random error, and the draw from `[dispersion]`."""
    orbit: Orbit
    target: Target = GEO
    spacecraft: Spacecraft
    thrusters: list[Thruster]
    chemical: Chemical | None = None
    guidance: Guidance = field(default_factory=Guidance)
    limits: Limits = field(default_factory=Limits)
    environment: Environment = field(default_factory=Environment)
    errors: Errors = field(default_factory=Errors)
    gnss: Gnss | None = None
    power: Power | None = None
    attitude: Attitude | None = None
    stations: list[Station] = field(default_factory=list)
    ground: Ground = field(default_factory=Ground)
    screening: Screening | None = None
    simulation: Simulation = field(default_factory=Simulation)
    dispersion: Dispersion | None = None
    soak: Soak | None = None
    faults: list[Fault] = field(default_factory=list)
    commands: list[Instruction] = field(default_factory=list)


def altitudes_km(a_km: float, e: float) -> tuple[float, float]:
    """Of the perigee and the apogee."""
    return a_km * (1 - e) - EARTH_RADIUS_KM, a_km * (1 + e) - EARTH_RADIUS_KM


def day_to_s(day: float) -> float:
    """The simulator keeps time in whole milliseconds."""
    return round(day * 86.4e6) / 1e3


def given(value: float | None) -> float:
    """The value of a key that every resolved scenario has."""
    if value is None:
        raise ValueError("the scenario has not been resolved")
    return value
