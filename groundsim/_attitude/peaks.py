"""The worst that happened at any step, which rows that are minutes apart would miss."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from groundsim._attitude.history import JETS, MAY_FIRE, WHEELS, spin_in
from groundsim._attitude.loop import Stretch
from groundsim._truth.constants import HOUR_S
from groundsim._truth.flight import Knots
from groundsim._truth.pointing import great_circle, to_inertial
from groundsim._truth.quaternions import body_axes
from groundsim._truth.rows import THRUST, motion_between, row_before, vector_in
from groundsim._truth.torques import surroundings_at
from groundsim._truth.vectors import blend, dot, minus, unit


class Peaks(NamedTuple):
    axis_error_deg: float = 0.0  # between the true thrust axis and the profile's, while firing
    panel_error_deg: float = 0.0
    wheel_rpm: float = 0.0
    slew_deg_h: float = 0.0  # of the thrust axis, in the inertial frame
    body_rate_deg_h: float = 0.0
    jet_impulse_n_m_s: float = 0.0  # a total, over the three axes


@borrowing
def peaks_after(before: Peaks, stretch: Stretch, wished: Knots, rows: NDArray[np.float64], until_s: float) -> Peaks:
    """Take in the steps before `until_s`. The `rows` are those of the flight as wished."""
    history, times_s = stretch.history, stretch.times_s
    chord = tilt = wheel = slew = rate = jets = 0.0
    step = row = 0
    for span in range(len(wished.t_s) - 1):
        start, end = unit(vector_in(wished.axis, span, 0)), unit(vector_in(wished.axis, span + 1, 0))
        turn = great_circle(wished.in_orbit_frame, wished.t_s[span], start, wished.t_s[span + 1], end)
        angle, stride = turn.rate_rad_s * (times_s[step] - turn.start_s), turn.rate_rad_s * (times_s[1] - times_s[0])
        phase, advance = complex(math.cos(angle), math.sin(angle)), complex(math.cos(stride), math.sin(stride))
        while times_s[step] < min(wished.t_s[span + 1], until_s):
            t_s, (attitude, (x, y, z)) = times_s[step], spin_in(history, step)
            axis, _, hinge = body_axes(attitude)
            row = row_before(rows, t_s, row)
            if rows[row, THRUST] > 0 and history[step, MAY_FIRE] > 0:
                wanted = blend(phase.real, turn.start, phase.imag, turn.towards)
                if wished.in_orbit_frame:
                    _, position, velocity = motion_between(rows, row, t_s)
                    wanted = to_inertial(wanted, position, velocity)
                chord = max(chord, dot(minus(axis, wanted), minus(axis, wanted)))
            tilt = max(tilt, abs(dot(hinge, surroundings_at(stretch.surroundings, step // stretch.surveyed_steps).sun)))
            for column in range(WHEELS, history.shape[1]):
                wheel = max(wheel, abs(history[step, column]))
            slew, rate, jets = max(slew, y * y + z * z), max(rate, x * x + y * y + z * z), jets + history[step, JETS]
            step, phase = step + 1, phase * advance
    return Peaks(
        max(before.axis_error_deg, math.degrees(2 * math.asin(min(math.sqrt(chord) / 2, 1.0)))),
        max(before.panel_error_deg, math.degrees(math.asin(min(tilt, 1.0)))),
        max(before.wheel_rpm, wheel),
        max(before.slew_deg_h, math.degrees(math.sqrt(slew)) * HOUR_S),
        max(before.body_rate_deg_h, math.degrees(math.sqrt(rate)) * HOUR_S),
        before.jet_impulse_n_m_s + jets,
    )
