"""Every scenario key, with its type, range and default. None is a key that was left out."""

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

FORMAT = 1
EARTH_KM = 6378.137
GEO_KM = 42164.0
G0_M_S2 = 9.80665

_Impulse = Annotated[float, Meta(ge=10, le=1e5)]
_Moment = Annotated[float, Meta(ge=1e-4, le=1e10)]

_PYRAMID = (1.0, 1.0, 1.0), (1.0, -1.0, 1.0), (1.0, -1.0, -1.0), (1.0, 1.0, -1.0)


class Orbit(Table, frozen=True, kw_only=True):
    """Osculating elements at the epoch. The size is given by both altitudes, or by `a_km` and `e`."""

    perigee_altitude_km: float | None = None
    apogee_altitude_km: float | None = None
    a_km: Positive | None = None
    e: Eccentricity | None = None
    i_deg: Inclination = 0.0
    raan_deg: Angle = 0.0
    argp_deg: Angle = 0.0
    true_anomaly_deg: Angle = 0.0

    def size_and_shape(self) -> tuple[float, float]:
        """Semi-major axis in km and eccentricity, from whichever pair is given."""
        if self.a_km is not None and self.e is not None:
            return self.a_km, self.e
        low_km, high_km = given(self.perigee_altitude_km), given(self.apogee_altitude_km)
        a_km = EARTH_KM + (low_km + high_km) / 2
        return a_km, (high_km - low_km) / (2 * a_km)


class Tolerance(Table, frozen=True, kw_only=True):
    a_km: Positive = 10.0
    e: Positive = 0.001
    i_deg: Positive = 0.1
    raan_deg: Positive = 0.1
    argp_deg: Positive = 0.1
    longitude_deg: Positive = 0.1


class Target(Table, frozen=True, kw_only=True):
    """An element that is left out is free."""

    a_km: Positive | None = None
    e: Eccentricity | None = None
    i_deg: Inclination | None = None
    raan_deg: Angle | None = None
    argp_deg: Angle | None = None
    longitude_deg: Angle | None = None
    tolerance: Tolerance = field(default_factory=Tolerance)

    def elements(self) -> dict[str, float]:
        """The elements that are not free."""
        return {name: value for name in Tolerance.__struct_fields__ if (value := getattr(self, name)) is not None}


GEO = Target(a_km=GEO_KM, e=0.0, i_deg=0.0)


class Spacecraft(Table, frozen=True, kw_only=True):
    mass_kg: Annotated[float, Meta(ge=0.1, le=1e7)]
    dry_mass_kg: Positive | None = None
    area_m2: Annotated[float, Meta(ge=0, le=1e6)] | None = None
    drag_coefficient: Annotated[float, Meta(ge=0, le=10)] = 2.2
    reflectivity: Annotated[float, Meta(ge=0, le=2)] = 1.3


class Thruster(Table, frozen=True, kw_only=True):
    name: str | None = None
    count: Annotated[int, Meta(ge=1, le=1000)] | None = None
    thrust_n: Positive | None = None
    isp_s: _Impulse | None = None
    power_kw: Positive | None = None
    efficiency: Share | None = None
    until_perigee_altitude_km: Positive | None = None


class Burn(Table, frozen=True, kw_only=True):
    coast_deg: Annotated[float, Meta(ge=0, le=36000)] = 0.0
    delta_v_km_s: Vector  # radial, transverse and normal


class Chemical(Table, frozen=True, kw_only=True):
    isp_s: _Impulse
    max_burn_km_s: Annotated[float, Meta(ge=1e-3, le=20)] = 3.0
    max_burns: Annotated[int, Meta(ge=1, le=10)] = 3
    finish: Finish = "electric"
    max_trims: Annotated[int, Meta(ge=0, le=50)] = 8
    burns: list[Burn] = field(default_factory=list)


class Weights(Table, frozen=True, kw_only=True):
    day: Positive = 1.0
    propellant_kg: NotNegative = 0.0
    power_percent: NotNegative = 0.0


class QLaw(Table, frozen=True, kw_only=True):
    a_weight: Positive | None = None
    e_weight: Positive | None = None
    i_weight: Positive | None = None
    perigee_weight: Positive | None = None
    perigee_sharpness: Positive | None = None
    scaling_m: Positive | None = None
    scaling_n: Positive | None = None
    scaling_r: Positive | None = None


class Guidance(Table, frozen=True, kw_only=True):
    law: str = "replan"
    objective: Objective = "time"
    flight_days: Days | None = None
    cycle_days: Annotated[float, Meta(ge=0.1, le=365)] = 7.0
    efficiency_threshold: Threshold = 0.0
    relative_efficiency_threshold: Threshold = 0.0
    horizon: Horizon = "cycle"
    first_plan: str | None = None
    weights: Weights | None = None
    qlaw: QLaw | None = None


class Limits(Table, frozen=True, kw_only=True):
    slew_deg_h: Positive | None = None
    slew_frame: Frame = "inertial"
    perigee_floor_km: Annotated[float, Meta(ge=100)] = 150.0
    avoid_ring: bool = False
    ring_half_width_km: Annotated[float, Meta(gt=0, le=5000)] = 75.0
    ring_grace_days: NotNegative = 2.0
    shortest_burn_s: Annotated[float, Meta(ge=0, le=86400)] = 600.0
    shortest_rest_s: Annotated[float, Meta(ge=0, le=86400)] = 300.0
    body_rate_deg_h: Annotated[float, Meta(ge=1)] | None = None


class Environment(Table, frozen=True, kw_only=True):
    gravity: Literal["8x8", "j2", "point"] = "8x8"
    sun_moon: bool = True
    drag: bool = True
    solar_pressure: bool = True
    shadow: Shadow = "conical"
    radiation: bool = False
    sun_direction: Vector | None = None


class Errors(Table, frozen=True, kw_only=True):
    od_interval_h: Annotated[float, Meta(ge=0.01, le=1e6)] = 24.0
    od_position_m: Annotated[float, Meta(ge=0, le=1e5)] = 0.0
    od_velocity_m_s: Annotated[float, Meta(ge=0, le=100)] = 0.0
    thrust_bias: Annotated[float, Meta(ge=-1, le=1)] = 0.0
    pointing_deg: Annotated[float, Meta(ge=0, le=30)] = 0.0
    onboard_isp_scale: Annotated[float, Meta(ge=0.5, le=20)] = 1.0
    """The flight app believes each specific impulse to be this many times the true one."""
    burn_fraction: Annotated[float, Meta(ge=0, le=0.2)] = 0.0
    burn_pointing_deg: Annotated[float, Meta(ge=0, le=10)] = 0.0


class Gnss(Table, frozen=True, kw_only=True):
    position_m: Annotated[float, Meta(gt=0, le=1e4)] = 10.0
    velocity_m_s: Annotated[float, Meta(gt=0, le=100)] = 0.05
    availability_at_geo: Annotated[float, Meta(ge=0, le=1)] = 0.25


class Power(Table, frozen=True, kw_only=True):
    battery_wh: NotNegative
    depth_of_discharge: Share = 0.8
    charge_w: NotNegative | None = None


class Attitude(Table, frozen=True, kw_only=True):
    """Vectors are in body axes: thrust is along x, and the panels hinge on z."""

    inertia_kg_m2: tuple[_Moment, _Moment, _Moment]
    off_diagonal_kg_m2: Vector = (0.0, 0.0, 0.0)
    onboard_inertia_scale: Annotated[float, Meta(ge=0.5, le=2)] = 1.0
    controller: Literal["simulator", "link"] = "simulator"
    step_s: Annotated[float, Meta(ge=0.01, le=5)] = 1.0
    panel_limit_deg: Annotated[float, Meta(ge=1, le=80)] = 15.0
    wheel_axes: list[Vector] = field(default_factory=lambda: list(_PYRAMID))
    wheel_limit_rpm: Annotated[float, Meta(ge=100, le=1e5)] = 4000.0
    wheel_torque_n_m: Positive | None = None
    wheel_inertia_kg_m2: Positive | None = None
    jet_torque_n_m: NotNegative | None = None
    thrust_offset_m: Vector | None = None
    engine_travel_m: NotNegative | None = None
    pressure_centre_m: Vector | None = None
    tracker_arcsec: Annotated[float, Meta(ge=0, le=600)] = 10.0
    gyro_deg_sqrt_h: Annotated[float, Meta(ge=0, le=1)] = 0.003
    gyro_bias_deg_h: Annotated[float, Meta(ge=0, le=100)] = 0.3


class Station(Table, frozen=True, kw_only=True):
    name: str
    latitude_deg: Annotated[float, Meta(ge=-90, le=90)]
    longitude_deg: Angle
    altitude_km: Annotated[float, Meta(ge=-1, le=10)] = 0.0
    elevation_mask_deg: Annotated[float, Meta(ge=-5, lt=90)] = 5.0


class Ground(Table, frozen=True, kw_only=True):
    od: bool = True
    od_needs_contact: bool = False
    uplink_needs_contact: bool = False


class Screening(Table, frozen=True, kw_only=True):
    catalogue: str
    keep_away_km: Annotated[float, Meta(ge=0, le=500)] = 10.0
    report_within_km: Annotated[float, Meta(ge=0, le=5000)] = 50.0


class Fault(Table, frozen=True, kw_only=True):
    kind: str
    day: Day
    hours: Annotated[float, Meta(ge=1e-6, le=1e6)] | None = None
    value: float | None = None


class Instruction(Table, frozen=True, kw_only=True):
    """One of [[commands]]. It is sent from `day` on, and carried out on receipt or at `at_day`."""

    kind: OrderKind
    day: Day
    at_day: Day | None = None
    target: Target | None = None
    law: str | None = None
    plan: str | None = None
    table: dict[str, float] | None = None


class Simulation(Table, frozen=True, kw_only=True):
    stop_days: Days | None = None
    max_days: Days = 2000.0
    longest_tick_h: Annotated[float, Meta(ge=0.01, le=24)] = 24.0
    pause_days: list[Days] | None = None


class Scenario(Table, frozen=True, kw_only=True):
    format: Annotated[int, Meta(ge=1)] = FORMAT
    epoch: datetime
    seed: Annotated[int, Meta(ge=0, lt=2**63 - 1)] = 0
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


def day_to_s(day: float) -> float:
    """The simulator keeps time in whole milliseconds."""
    return round(day * 86.4e6) / 1e3


def given(value: float | None) -> float:
    """The value of a key that every resolved scenario has."""
    if value is None:
        raise ValueError("the scenario has not been resolved")
    return value
