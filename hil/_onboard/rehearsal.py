"""Fly short transfers with no simulator, to compile every kernel and to check this machine's arithmetic.

Each fix is the flight app's own prediction. The cost of each transfer is checked against a closed form.
"""

import math
import sys
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from flightsw import messages as m
from flightsw._attitude.service import AttitudeService
from flightsw._executive.app import FlightApp
from flightsw._executive.planning.worker import InlinePlanner
from flightsw._executive.reporting.status import status_of
from flightsw._guidance.names import LAW_NAMES
from flightsw._link.wire import decode, encode
from flightsw._orbit.vectors import row

_GM_KM3_S2, _G0_KM_S2, _DAY_S = 398600.4418, 9.80665e-3, 86400.0
_START_KM, _END_KM, _TILT_DEG = 41000.0, 42164.0, 0.5
_START_KM_S, _END_KM_S = math.sqrt(_GM_KM3_S2 / _START_KM), math.sqrt(_GM_KM3_S2 / _END_KM)
_OTHER_LAWS = [law for law in LAW_NAMES if law not in ("qlaw", "replan")]
_OWN_LAWS = {"your:own": lambda state: (0.0, 1.0, 0.0)}
_TICK_S, _LONGEST_S = 2 * 3600.0, 8 * _DAY_S

_SETUP = m.Setup(
    epoch_tt_days=9940.5,  # at an equinox, so that there are eclipses
    greenwich_deg=178.0,
    vehicle=m.Vehicle(mass_kg=1000.0, dry_mass_kg=700.0, area_m2=30.0, thrust_n=0.3, isp_s=2000.0),
    target=m.Target(a_km=_END_KM, e=0.0, i_deg=0.0),
    accuracy=m.Accuracy(od_position_m=100.0, od_velocity_m_s=0.01),
)
_PLATFORM = m.Platform(
    inertia_kg_m2=((900.0, 0.0, 0.0), (0.0, 800.0, 0.0), (0.0, 0.0, 300.0)),
    step_s=1.0,
    wheel_axes=[(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)],
    wheel_inertia_kg_m2=0.15,
    wheel_torque_n_m=0.2,
    wheel_limit_rpm=4000.0,
    jet_torque_n_m=0.2,
    engine_travel_m=0.02,
    panel_limit_deg=15.0,
)


class Scene(NamedTuple):
    name: str
    setup: m.Setup
    isp_s: float | None = None  # of the engine that flies to arrival; with None, a few ticks are enough
    perigee_km: float = _START_KM  # the flight starts at apogee


SCENES = (
    Scene("the Q-law", replace(_SETUP, guidance=m.Guidance(law="qlaw"), limits=m.Limits(slew_deg_h=200.0)), 2000.0),
    Scene("a law of your own", replace(_SETUP, guidance=m.Guidance(law="your:own"), limits=m.Limits(slew_deg_h=99.0))),
    *(Scene(f'the law "{law}"', replace(_SETUP, guidance=m.Guidance(law=law))) for law in _OTHER_LAWS),
    Scene("the planner", replace(_SETUP, limits=m.Limits(slew_deg_h=100.0)), 2000.0),
    Scene(
        "the ring, a slot and least propellant",
        replace(
            _SETUP,
            vehicle=replace(_SETUP.vehicle, thrust_n=0.03),
            target=replace(_SETUP.target, longitude_deg=150.0),
            guidance=m.Guidance(objective="propellant", flight_days=40.0, cycle_days=2.0),
            limits=m.Limits(slew_deg_h=100.0, slew_frame="orbit", avoid_ring=True),
        ),
    ),
    Scene(
        "radiation and a slow slew",
        replace(
            _SETUP,
            vehicle=replace(_SETUP.vehicle, thrust_n=1.0),
            guidance=m.Guidance(cycle_days=1.0),
            limits=m.Limits(slew_deg_h=30.0),
            environment=m.Environment(radiation=True),
        ),
        perigee_km=12000.0,
    ),
    Scene(
        "chemical burns",
        replace(_SETUP, chemical=m.Chemical(isp_s=330.0, max_burn_km_s=1.0, finish="chemical", max_trims=2)),
        330.0,
    ),
    Scene(
        "attitude control",
        replace(
            _SETUP,
            guidance=m.Guidance(law="qlaw"),
            limits=m.Limits(slew_deg_h=200.0, slew_frame="orbit"),
            platform=_PLATFORM,
        ),
    ),
)


def _commands(scene: Scene) -> Iterator[m.Command]:
    setup, tilt_rad = scene.setup, math.radians(_TILT_DEG)
    speed_km_s = _START_KM_S * math.sqrt(2.0 * scene.perigee_km / (scene.perigee_km + _START_KM))
    velocity_km_s = (0.0, speed_km_s * math.cos(tilt_rad), speed_km_s * math.sin(tilt_rad))
    fix: m.Fix | None = m.Fix(position_km=(_START_KM, 0.0, 0.0), velocity_km_s=velocity_km_s)
    app, t_s = FlightApp(setup, InlinePlanner(), _OWN_LAWS), 0.0
    for sequence in range(int(_LONGEST_S / _TICK_S)):
        yield (command := app.step(m.Tick(sequence=sequence, t_s=t_s, until_s=t_s + _TICK_S, fix=fix)))
        if command.outcome:
            return
        t_s, status = command.profile.t_s[-1], status_of(setup, app.memory, app.memory.estimate)
        due = command.fix_wanted or sequence % 2 == 0
        fix = m.Fix(position_km=status.position_km, velocity_km_s=status.velocity_km_s) if due else None


def _faults(scene: Scene) -> Iterator[str]:
    flown = list(islice(_commands(scene), None if scene.isp_s else 6))
    first, last = flown[0], flown[-1]
    yield from (f"{e.name}: {e.cause}" for each in flown for e in each.events if e.severity == "error")
    if decode(encode(last)) != last:
        yield "a command does not survive its encoding"
    if scene.setup.guidance.law == "replan" and not (scene.setup.chemical or first.status.mode == "planned"):
        yield f"no plan was accepted: {'; '.join(each.cause for each in first.events)}"
    if scene.setup.platform:
        yield from _attitude_faults(scene.setup, scene.setup.platform, flown[:2])
    if scene.isp_s:
        # Edelbaum's transfer between circular orbits. Two impulses cost less, and a feedback law more.
        turn = math.cos(math.pi / 2.0 * math.radians(_TILT_DEG))
        ideal_km_s = math.sqrt(_START_KM_S**2 + _END_KM_S**2 - 2.0 * _START_KM_S * _END_KM_S * turn)
        spent_km_s = scene.isp_s * _G0_KM_S2 * math.log(scene.setup.vehicle.mass_kg / last.status.mass_kg)
        if last.outcome != "arrived":
            yield f"it did not arrive: {last.reason or 'time ran out'}"
        elif not 0.8 < spent_km_s / ideal_km_s < 1.4:
            yield f"it spent {1e3 * spent_km_s:.1f} m/s, where Edelbaum gives {1e3 * ideal_km_s:.1f}"


def _attitude_faults(setup: m.Setup, platform: m.Platform, commands: list[m.Command]) -> Iterator[str]:
    """The first step of each profile, with the body spinning about x. Only the first follows from the readings."""
    service = AttitudeService(setup, platform)
    for step, command in enumerate(commands):
        profile, status = command.profile, command.status
        course = m.Course(profile=profile, position_km=status.position_km, velocity_km_s=status.velocity_km_s)
        sense = m.Sense(
            step=step,
            t_s=profile.t_s[0],
            hold_s=1.0,
            attitude=(1.0, 0.0, 0.0, 0.0),
            rate_rad_s=(0.01, 0.0, 0.0),
            wheel_rpm=[0.0, 0.0, 0.0],
            course=course,
        )
        torques_n_m = service.answer(sense).wheel_torque_n_m
        if step == 0 and not 0.0 < max(map(abs, torques_n_m)) <= 1.001 * platform.wheel_torque_n_m:
            yield f"the wheels answer a spin with {torques_n_m} N m"


def main() -> None:
    row(np.zeros((1, 3)), 0)  # for a plan from the ground, which no scene has
    for scene in SCENES:
        for fault in _faults(scene):
            sys.exit(f"the self-test of {scene.name} failed: {fault}")
        print(f"  {scene.name}: passed", flush=True)


if __name__ == "__main__":
    main()
