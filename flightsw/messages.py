"""The message dictionary: everything that crosses the link, as MessagePack maps with a "type" key.

A flight is `Setup` answered by `Ready`, then each `Tick` answered by one `Command`, then `Stop`.
Where the attitude controller runs over the link, each `Sense` in between is answered by one `Actuate`.
A `Ping` is answered by a `Pong` at any time. A message that the flight app does not act on is answered by `Reject`.
Vectors are in the run's inertial frame (true equator and equinox, frozen at the epoch) unless a field says otherwise,
and `t_s` counts SI seconds from the epoch.
"""

from typing import Literal

from msgspec import Struct, field

VERSION = 1

OUTLOOK_S = 1800.0
"""How far an `Outlook` reaches, which is far enough to roll for the Sun line in good time."""

NO_COURSE = "the attitude controller has no course for this step"
"""The reason for rejecting a `Sense` that must be sent again with one."""

Vector = tuple[float, float, float]
Frame = Literal["inertial", "orbit"]
Shadow = Literal["conical", "cylindrical", "none"]
Objective = Literal["time", "propellant", "damage", "weighted"]
Horizon = Literal["cycle", "transfer"]
OrderKind = Literal[
    "inhibit",
    "resume",
    "set_target",
    "set_law",
    "replan",
    "load_plan",
    "load_table",
    "validate_table",
    "activate_table",
]
Finish = Literal["electric", "chemical"]
Severity = Literal["info", "warning", "error"]
Outcome = Literal["arrived", "stopped", "failed"]


class _Record(Struct, frozen=True, kw_only=True):
    pass


class _Message(_Record, frozen=True, kw_only=True, tag_field="type", tag=str.lower):
    version: int = VERSION


class Battery(_Record, frozen=True, kw_only=True):
    """What the engine may draw in shadow. It starts full."""

    usable_wh: float
    engine_w: float
    charge_w: float


class Engine(_Record, frozen=True, kw_only=True):
    """An electric engine that takes over, for good, when the perigee has risen to an altitude."""

    from_perigee_altitude_km: float
    thrust_n: float
    isp_s: float


class Burn(_Record, frozen=True, kw_only=True):
    """A chemical impulse."""

    coast_deg: float  # of true longitude, since the burn before it or the epoch
    delta_v_km_s: Vector  # radial, transverse and normal


class Chemical(_Record, frozen=True, kw_only=True):
    """The chemical engine, and the burns that it makes before any electric thrust."""

    isp_s: float
    max_burn_km_s: float
    burns: list[Burn] = field(default_factory=list)
    finish: Finish = "electric"  # which engine is to reach the target
    max_trims: int = 0  # burns beyond those listed, or beyond two if none is


class Vehicle(_Record, frozen=True, kw_only=True):
    """The spacecraft as its data sheet has it."""

    mass_kg: float
    dry_mass_kg: float
    area_m2: float
    drag_coefficient: float = 2.2
    thrust_n: float
    isp_s: float
    battery: Battery | None = None
    later_engines: list[Engine] = field(default_factory=list)


class Platform(_Record, frozen=True, kw_only=True):
    """The body and its actuators as the data sheet has them. Thrust is along body x; the panels hinge on body z."""

    inertia_kg_m2: tuple[Vector, Vector, Vector]  # with the wheels locked
    step_s: float  # of the attitude controller
    wheel_axes: list[Vector]
    wheel_inertia_kg_m2: float
    wheel_torque_n_m: float
    wheel_limit_rpm: float
    jet_torque_n_m: float  # about each body axis
    engine_travel_m: float  # how far the line of thrust can be shifted along body y, and along body z
    panel_limit_deg: float


class Tolerance(_Record, frozen=True, kw_only=True):
    """Half-widths of the arrival box."""

    a_km: float = 10.0
    e: float = 0.001
    i_deg: float = 0.1
    raan_deg: float = 0.1
    argp_deg: float = 0.1
    longitude_deg: float = 0.1


class Target(_Record, frozen=True, kw_only=True):
    """Osculating elements to reach. One that is left out is free."""

    a_km: float | None = None
    e: float | None = None
    i_deg: float | None = None
    raan_deg: float | None = None
    argp_deg: float | None = None
    longitude_deg: float | None = None
    tolerance: Tolerance = field(default_factory=Tolerance)


class Weights(_Record, frozen=True, kw_only=True):
    """The cost of a day, of a kilogram of propellant, and of one percent of the arrays' power."""

    day: float = 1.0
    propellant_kg: float = 0.0
    power_percent: float = 0.0


class QLaw(_Record, frozen=True, kw_only=True):
    """The Q-law's tuning. A parameter that is left out keeps its default."""

    a_weight: float | None = None
    e_weight: float | None = None
    i_weight: float | None = None
    perigee_weight: float | None = None
    perigee_sharpness: float | None = None
    scaling_m: float | None = None
    scaling_n: float | None = None
    scaling_r: float | None = None


class Guidance(_Record, frozen=True, kw_only=True):
    """Which law steers, and what it aims for."""

    law: str = "replan"
    objective: Objective = "time"
    flight_days: float | None = None
    cycle_days: float = 7.0
    efficiency_threshold: float = 0.0
    relative_efficiency_threshold: float = 0.0
    horizon: Horizon = "cycle"  # what one SQP problem spans
    weights: Weights | None = None  # of the objective "weighted"
    qlaw: QLaw | None = None


class Limits(_Record, frozen=True, kw_only=True):
    """What every flown profile must respect."""

    slew_deg_h: float | None = None
    slew_frame: Frame = "inertial"
    perigee_floor_km: float = 150.0
    avoid_ring: bool = False
    ring_half_width_km: float = 75.0
    ring_grace_days: float = 2.0
    shortest_burn_s: float = 0.0
    shortest_rest_s: float = 0.0
    body_rate_deg_h: float | None = None  # slew and roll together
    turn_acceleration_deg_s2: float | None = None  # of the thrust axis
    panel_limit_deg: float | None = None  # how far the panels may be from facing the Sun


class Environment(_Record, frozen=True, kw_only=True):
    """Which forces the onboard model includes."""

    oblateness: bool = True
    tesserals: bool = True
    sun_moon: bool = True
    drag: bool = True
    solar_pressure: bool = True
    shadow: Shadow = "conical"
    sun_direction: Vector | None = None
    radiation: bool = False  # degrades the arrays, and with them the thrust


class Accuracy(_Record, frozen=True, kw_only=True):
    """One-sigma errors that the flight app should expect; never a bias or a drawn value."""

    od_interval_s: float = 86400.0
    od_position_m: float = 0.0
    od_velocity_m_s: float = 0.0
    pointing_deg: float = 0.0
    burn_fraction: float = 0.0  # of a chemical burn's size
    burn_pointing_deg: float = 0.0
    ground_fixes: bool = True  # false if the only fixes will be the onboard receiver's


class Profile(_Record, frozen=True, kw_only=True):
    """Pointing and firing. Between knots the axis turns at a steady rate along a great circle, in `frame`.

    In the orbit frame, components are radial, transverse and normal. `firing[i]` holds from knot i to knot i + 1.
    """

    frame: Frame
    t_s: list[float]
    axis: list[Vector]
    firing: list[bool]


class Outlook(_Record, frozen=True, kw_only=True):
    """Further knots that are expected to follow a profile, in its frame. They are never flown."""

    after_s: list[float]  # from the profile's last knot
    axis: list[Vector]


class GroundPlan(_Record, frozen=True, kw_only=True):
    """The start of a manoeuvre plan that `groundsim plan` made, and its averaged reference."""

    profile: Profile
    reference: dict[str, list[float]]


class Station(_Record, frozen=True, kw_only=True):
    """A ground station, in geodetic coordinates."""

    name: str
    latitude_deg: float
    longitude_deg: float
    altitude_km: float = 0.0
    elevation_mask_deg: float = 5.0


class Tracked(_Record, frozen=True, kw_only=True):
    """An object in orbit, as a two-line element set."""

    name: str
    line1: str
    line2: str


class Operations(_Record, frozen=True, kw_only=True):
    """Cycles end in a contact with one of the stations, and plans are screened against the catalogue."""

    stations: list[Station] = field(default_factory=list)
    catalogue: list[Tracked] = field(default_factory=list)
    keep_away_km: float = 10.0
    report_within_km: float = 50.0


class Pacing(_Record, frozen=True, kw_only=True):
    """The simulator will not wait for answers, so after its first tick the flight app does not wait for plans."""

    speed: float  # times real time
    attitude: bool = False  # senses will come, each with its deadline


class Setup(_Message, frozen=True, kw_only=True):
    """Opens a flight."""

    epoch_tt_days: float  # from J2000.0
    greenwich_deg: float  # sidereal angle at the epoch
    vehicle: Vehicle
    target: Target
    guidance: Guidance = field(default_factory=Guidance)
    limits: Limits = field(default_factory=Limits)
    environment: Environment = field(default_factory=Environment)
    accuracy: Accuracy = field(default_factory=Accuracy)
    operations: Operations = field(default_factory=Operations)
    first_plan: GroundPlan | None = None
    chemical: Chemical | None = None
    platform: Platform | None = None  # without one, the thrust axis is taken to follow its command
    stay_after_arrival: bool = False  # arrival is then no outcome: the app coasts until it is given a new target
    pacing: Pacing | None = None  # lockstep, without it


class Ready(_Message, frozen=True, kw_only=True):
    """The flight app has taken the set-up."""


class Fix(_Record, frozen=True, kw_only=True):
    """An orbit determination, valid at the time of the tick that carries it."""

    position_km: Vector
    velocity_km_s: Vector
    position_sigma_m: float | None = None  # per axis; if left out, as in the set-up's accuracy
    velocity_sigma_m_s: float | None = None
    t_s: float | None = None  # the tick's true time, by the ground's or the constellation's clock


class Order(_Record, frozen=True, kw_only=True):
    """An operator's command. Sending the same `number` again is safe: it is answered, and not carried out twice."""

    number: int
    kind: OrderKind
    at_s: float | None = None  # when to carry it out; at once if left out
    target: Target | None = None  # for set_target
    law: str | None = None  # for set_law
    plan: GroundPlan | None = None  # for load_plan
    table: dict[str, float] | None = None  # for load_table


class Receipt(_Record, frozen=True, kw_only=True):
    """What has become of an order."""

    number: int
    t_s: float
    result: Literal["queued", "done", "refused"]
    reason: str = ""


class Flown(_Record, frozen=True, kw_only=True):
    """What was flown from the last tick's time to this one's, if that was not just the last command."""

    profile: Profile
    lapsed_s: float = 0.0  # at its end, with the engine off because the reserve had run out


class Tick(_Message, frozen=True, kw_only=True):
    """Asks for the profile from `t_s` to `until_s`. The engine stays off until a tick has brought a fix.

    These two times, and those of the profile that answers them, are readings of the onboard clock, which may jump.
    A tick starts where the one with the previous sequence number ended.
    """

    sequence: int
    t_s: float
    until_s: float
    fix: Fix | None = None
    battery_wh: float | None = None  # usable charge left
    gnss: Fix | None = None  # from the onboard receiver
    orders: list[Order] = field(default_factory=list)
    axis: Vector | None = None  # where the last profile that was flown left the thrust axis, in that profile's frame
    failed_wheels: list[int] = field(default_factory=list)  # as the attitude controller last reported them
    refuelled_kg: float = 0.0  # propellant that has been added since the set-up, in all
    reserve_s: float = 0.0  # how far a paced flight's command is to reach beyond `until_s`
    flown: Flown | None = None


class Event(_Record, frozen=True, kw_only=True):
    """Something that an operator would want to know."""

    t_s: float
    severity: Severity
    name: str
    cause: str


class Replan(_Record, frozen=True, kw_only=True):
    """How one re-plan went. `cpu_s` is the only value on the link that differs between two runs of one scenario."""

    t_s: float
    horizon_days: float
    cpu_s: float
    iterations: int
    accepted: bool


class MeanPath(_Record, frozen=True, kw_only=True):
    """The mean elements that a plan's averaged reference expects, from its start to arrival."""

    t_s: list[float]
    a_km: list[float]
    e: list[float]
    i_deg: list[float]


class NextBurn(_Record, frozen=True, kw_only=True):
    """The burn that is under way or comes next. Beyond the tick it is a plan's wish, which a shadow may cut."""

    in_s: float  # from the tick's time; 0 if the engine fires then
    lasts_s: float | None = None  # left out if no end is known yet
    impulse_km_s: float | None = None  # the size of a chemical burn


class Expected(_Record, frozen=True, kw_only=True):
    """The estimate at a profile's last knot, before any fix there has mended it."""

    position_km: Vector
    position_sigma_km: float


class Restart(_Record, frozen=True, kw_only=True):
    """The flight app was restored from a checkpoint before this tick."""

    cause: str
    safe: bool = False  # the restart cap was reached, so thrust is off until a resume order


class Status(_Record, frozen=True, kw_only=True):
    """The flight app's own view, at the tick's time."""

    mode: str
    position_km: Vector
    velocity_km_s: Vector
    position_sigma_km: float
    mass_kg: float
    thrust_scale: float
    thrust_scale_sigma: float
    days_to_go: float | None = None
    alarms: list[str] = field(default_factory=list)  # the faults that the app sees now
    power_fraction: float = 1.0  # that radiation has left of the arrays
    next_burn: NextBurn | None = None


class Reserve(_Record, frozen=True, kw_only=True):
    """To be flown from the end of a command's profile, for as long as the next is late. It keeps every limit."""

    profile: Profile  # its times count from there
    engine: int = 0


class Planned(_Record, frozen=True, kw_only=True):
    """What a paced flight's planner did in one tick."""

    done: bool = False  # it had finished when the tick came. A replay needs nothing else of the real clock
    late: bool = False  # its plan came after the moment at which it was to take over
    dropped: bool = False  # and no longer fitted
    asked: bool = False  # for a new one


class Command(_Message, frozen=True, kw_only=True):
    """Answers the tick of the same sequence number.

    The profile starts at the tick's time and runs to its `until_s`. With an outcome it is the flight's last, and may
    be shorter, down to a single knot: the engine stops, and the outcome holds, at its last knot. With `fix_wanted` it
    may be shorter too, and the next tick starts where it ends.
    """

    sequence: int
    profile: Profile
    status: Status
    outcome: Literal["arrived", "failed"] | None = None
    reason: str = ""
    refused: bool = False  # the failure is that the set-up asks for the impossible
    events: list[Event] = field(default_factory=list)
    replans: list[Replan] = field(default_factory=list)
    receipts: list[Receipt] = field(default_factory=list)
    restarts: list[Restart] = field(default_factory=list)
    fix_wanted: bool = False  # to confirm arrival, or to see what a chemical burn has done
    engine: int = 0  # that flies the profile: 0 is the first, and the later ones follow
    impulse_km_s: Vector | None = None  # a chemical burn, at the profile's last knot
    outlook: Outlook | None = None  # for the attitude controller
    quiet_s: float = 0.0  # after this profile, nothing is due onboard for so long: the next tick may span it all
    reference: MeanPath | None = None  # of a plan that this tick accepted
    expected: Expected | None = None
    reserve: Reserve | None = None
    planned: Planned | None = None


class Course(_Record, frozen=True, kw_only=True):
    """The part of a command that the attitude controller needs, by its own clock."""

    profile: Profile
    outlook: Outlook | None = None
    position_km: Vector  # the flight app's estimate, at the first knot
    velocity_km_s: Vector


class Sense(_Message, frozen=True, kw_only=True):
    """The attitude sensors at the start of one step. The first step of each profile carries its course."""

    step: int
    t_s: float
    hold_s: float  # how long the answer will be held
    attitude: tuple[float, float, float, float]  # the star tracker's (w, x, y, z), from body axes to inertial ones
    rate_rad_s: Vector  # the gyro's, in body axes
    wheel_rpm: list[float]
    course: Course | None = None
    after_miss: bool = False  # steps have passed since the last one that was sent, or its answer came late


class Actuate(_Message, frozen=True, kw_only=True):
    """Answers the `Sense` of the same step. Vectors are in body axes."""

    step: int
    wheel_torque_n_m: list[float]  # on each wheel
    jet_torque_n_m: Vector
    engine_shift_m: Vector
    may_fire: bool  # the engine fires only while both this and the profile say so
    failed_wheels: list[int]  # numbered from 1


class Ping(_Message, frozen=True, kw_only=True):
    """Measures the link and the two clocks. It is no part of the flight, and is not recorded."""

    number: int
    reconnect_s: float = 0.0  # how long the sender will try to come back after a cut


class Pong(_Message, frozen=True, kw_only=True):
    """Answers the `Ping` of the same number."""

    number: int
    unix_s: float  # by the clock of the flight app's machine
    telemetry: str  # the endpoint, as it was bound


class Stop(_Message, frozen=True, kw_only=True):
    """Ends the flight, from either side. The simulator adds its verdict."""

    reason: str
    outcome: Outcome | None = None


class Reject(_Message, frozen=True, kw_only=True):
    """Answers a message that the flight app did not act on. The flight, if there is one, goes on."""

    reason: str
    sequence: int | None = None  # of the tick, if it could be read
    step: int | None = None  # or of the sense


Request = Setup | Tick | Sense
Answer = Ready | Command | Actuate | Reject
Message = Setup | Ready | Tick | Command | Sense | Actuate | Ping | Pong | Stop | Reject
