"""Fly a law that is a plain Python function, by asking it for a direction every few degrees of the orbit."""

import math
from dataclasses import dataclass

import numpy as np

from flightsw import laws
from flightsw._orbit.elements import to_cartesian, to_inertial, to_keplerian, triad, wrapped
from flightsw._orbit.gauss import longitude_rate
from flightsw._orbit.model import Model, State
from flightsw._orbit.power import fly_schedule, state_at
from flightsw._orbit.propagator import Schedule
from flightsw._orbit.vectors import Vec3, angle_between, turn_towards
from flightsw.messages import Limits, Target

_SPAN_RAD, _LONGEST_SPAN_S = math.radians(4.0), 600.0
_WIDEST_TURN_RAD = math.radians(170.0)  # opposite axes have no one great circle between them
_AIMED_RAD = math.radians(45.0)  # the engine waits while the axis is further than this from the law's wish


@dataclass(frozen=True)
class SampledLaw:
    function: laws.Law
    target: Target
    limits: Limits

    def steer(self, model: Model, state: State, axis: Vec3 | None, until_s: float) -> Schedule:
        orbit_frame = self.limits.slew_frame == "orbit"
        slew_rad_s = math.radians(self.limits.slew_deg_h or math.inf) / 3600.0
        wish = self._wish(model, state)
        times, axes, flags = [state.t_s], [axis or wish or (0.0, 1.0, 0.0)], []
        while state.t_s < until_s:
            turning = longitude_rate(state.orbit, math.cos(state.longitude_rad), math.sin(state.longitude_rad), 0.0)
            spans = math.ceil((until_s - state.t_s) / min(_LONGEST_SPAN_S, _SPAN_RAD / turning))
            end_s = until_s if spans <= 1 else state.t_s + (until_s - state.t_s) / spans
            firing = wish is not None and angle_between(axes[-1], wish) <= _AIMED_RAD
            held = Schedule(np.array([state.t_s, end_s]), np.array([axes[-1]] * 2), np.array([firing]), orbit_frame)
            turn_rad = min(slew_rad_s * (end_s - state.t_s), _WIDEST_TURN_RAD)
            state = state_at(fly_schedule(model, state, held)[1], -1)
            wish = self._wish(model, state)
            times.append(end_s)
            axes.append(turn_towards(axes[-1], wish, turn_rad) if wish else axes[-1])
            flags.append(firing)
        return Schedule(np.array(times), np.array(axes), np.array(flags, bool), orbit_frame)

    def _wish(self, model: Model, state: State) -> Vec3 | None:
        """A unit vector in the slew limit's frame."""
        direction = self.function(_public(model, state, self.target))
        if direction is None:
            return None
        components = [float(each) for each in direction]
        if len(components) != 3 or not math.isfinite(length := math.hypot(*components)):
            raise ValueError(f"it returned {direction!r}, which is neither three finite numbers nor None")
        if length == 0.0:
            return None
        radial, transverse, normal = (each / length for each in components)
        if self.limits.slew_frame == "orbit":
            return radial, transverse, normal
        frame = triad(state.orbit, math.cos(state.longitude_rad), math.sin(state.longitude_rad))
        return to_inertial(frame, (radial, transverse, normal))


def raise_perigee(state: laws.State) -> Vec3:
    """The perigee's steepest rise, from Gauss's equations."""
    cos, sin = math.cos(math.radians(state.true_anomaly_deg)), math.sin(math.radians(state.true_anomaly_deg))
    return -sin, (2.0 * (1.0 - cos) + state.e * sin * sin) / (1.0 + state.e * cos), 0.0


def _public(model: Model, state: State, target: Target) -> laws.State:
    position_km, velocity_km_s = to_cartesian(state.orbit, state.longitude_rad)
    a_km, e, i_rad, raan_rad, argp_rad = to_keplerian(state.orbit)
    return laws.State(
        t_s=state.t_s,
        position_km=position_km,
        velocity_km_s=velocity_km_s,
        a_km=a_km,
        e=e,
        i_deg=math.degrees(i_rad),
        raan_deg=math.degrees(raan_rad) % 360.0,
        argp_deg=math.degrees(argp_rad) % 360.0,
        true_anomaly_deg=math.degrees(wrapped(state.longitude_rad - raan_rad - argp_rad)) % 360.0,
        mass_kg=state.mass_kg,
        thrust_n=1e3 * model.thrust_kn,
        target=target,
    )
