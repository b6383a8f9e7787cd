"""The true spacecraft with a body that has to be turned.

Each profile is flown in three passes. The orbit as wished gives the surroundings; the body and its controller step
through those; and the orbit is then flown along the axis, and with the power, that the body really had. The first and
last orbits differ by metres, which no torque can feel.
"""

import math

import numpy as np
from numpy.typing import NDArray

from flightsw.messages import Course, Profile, Vector
from groundsim._attitude.hardware import Hardware
from groundsim._attitude.history import WHEELS, logged_rows, spin_in, true_knots
from groundsim._attitude.homes import Home
from groundsim._attitude.loop import Stretch, record
from groundsim._attitude.peaks import Peaks, peaks_after
from groundsim._attitude.sensors import Sensors
from groundsim._truth.body import Spin, body_of, rotors_at_rest
from groundsim._truth.knots import knots_of
from groundsim._truth.pointing import great_circle
from groundsim._truth.profiles import split
from groundsim._truth.quaternions import attitude_of
from groundsim._truth.rows import AXIS, TIME, vector_in
from groundsim._truth.sky import sun_km
from groundsim._truth.torques import Levers, survey
from groundsim._truth.vectors import unit
from groundsim._truth.world import Truth, body_columns

_SURVEY_S = 10.0  # the surroundings are held for about this long
_MOST_STEPS = 57_600  # flown at once, give or take, so that memory does not grow with a profile's length


class Spacecraft:
    """Flies `truth`, which must have no pointing error of its own: the star tracker's takes its place.

    Unless `spin` is set first, the body starts on the first profile, with the Sun in its x-y plane.
    """

    def __init__(self, truth: Truth, hardware: Hardware, sensors: Sensors, home: Home) -> None:
        self.spin: Spin | None = None
        self.peaks = Peaks()
        self.rotors = rotors_at_rest(hardware.wheel_axes)
        self.columns = body_columns(len(self.rotors))
        self._truth, self._hardware, self._sensors, self.home = truth, hardware, sensors, home
        self._body = body_of(
            hardware.inertia_kg_m2,
            self.rotors,
            hardware.wheel_inertia_kg_m2,
            hardware.wheel_torque_n_m,
            hardware.wheel_limit_rpm,
        )
        self._levers = Levers(
            _floats(hardware.pressure_centre_m),
            _floats(hardware.thrust_offset_m),
            float(hardware.engine_travel_m),
            float(hardware.jet_torque_n_m),
        )
        self._flown: Stretch | None = None
        self._history = np.zeros((2 * _MOST_STEPS, WHEELS + len(self.rotors)))  # fresh pages each time would be slow

    def fly(self, profile: Profile, course: Course) -> NDArray[np.float64]:
        """As `Truth.fly`, with rows of `columns`. The profile is the course's own, or the next part of it."""
        longest_s, flown = _MOST_STEPS * self._hardware.step_s, []
        while profile.t_s[-1] - profile.t_s[0] > 1.5 * longest_s:  # the last part is never a sliver
            part, profile = split(profile, profile.t_s[0] + longest_s)
            flown.append(self._fly_part(part, course))
        return np.concatenate([*flown, self._fly_part(profile, course)])

    def _fly_part(self, profile: Profile, course: Course) -> NDArray[np.float64]:
        truth = self._truth
        if truth.ended:
            return np.empty((0, len(self.columns)))
        wished = knots_of(profile, truth.t_s)
        if wished.t_s[-1] == truth.t_s:
            return np.empty((0, len(self.columns)))
        preview = truth.preview(wished)
        stretch = self._stretch(preview, float(wished.t_s[-1]))
        self.home.steer(course, stretch)
        times_s, history = stretch.times_s, stretch.history
        rows_s = np.append(preview[:-1, TIME], times_s[-1])
        panel_rad = math.radians(self._hardware.panel_limit_deg)
        knots = true_knots(wished, rows_s, times_s, history, stretch.surroundings, stretch.surveyed_steps, panel_rad)
        rows = truth.follow(knots)
        self.spin, self._flown = spin_in(history, len(history) - 1), stretch
        self.peaks = peaks_after(self.peaks, stretch, wished, preview, truth.t_s)
        return logged_rows(rows, rows_s, times_s, history)

    def last_row(self) -> NDArray[np.float64]:
        """The present state with the engine off, once something has been flown."""
        if self._flown is None:
            raise RuntimeError("the body has no state before its first profile")
        rows = self._truth.last_row()[np.newaxis]
        row: NDArray[np.float64] = logged_rows(rows, rows[0, :1], self._flown.times_s, self._flown.history)[0]
        return row

    def fail_wheels(self, numbers: list[int]) -> None:
        """These, counted from 1, get no torque from their motors, and friction runs them down. The others work."""
        self.rotors["failed"] = [number in numbers for number in range(1, len(self.rotors) + 1)]

    def _stretch(self, preview: NDArray[np.float64], end_s: float) -> Stretch:
        """Equal steps, none longer than the hardware's."""
        start_s, step_s = self._truth.t_s, self._hardware.step_s
        steps, surveyed = max(math.ceil((end_s - start_s) / step_s - 1e-6), 1), math.ceil(_SURVEY_S / step_s)
        times_s = np.linspace(start_s, end_s, steps + 1)
        surveys_s = np.minimum(times_s[:-1:surveyed] + 0.5 * surveyed * step_s, end_s)
        surroundings = survey(self._truth.world_until(end_s), preview, surveys_s)
        history = self._history[: steps + 1]
        record(history, 0, self._body, self.rotors, self.spin or self._on_course(preview))
        errors = self._sensors.errors(times_s)
        return Stretch(self._body, self._levers, self.rotors, times_s, errors, surroundings, surveyed, history)

    def _on_course(self, rows: NDArray[np.float64]) -> Spin:
        """Kalabić's Eq. 12 at the first row, turning as the axis does towards the second."""
        t_s, axis = rows[0, TIME], vector_in(rows, 0, AXIS)
        sun = sun_km(self._truth.world_until(t_s).sky, t_s)
        sunward = great_circle(False, 0.0, axis, 1.0, unit(sun)).towards
        axes = np.array([axis, sunward, np.cross(axis, sunward)])
        turn = great_circle(False, t_s, axis, rows[1, TIME], vector_in(rows, 1, AXIS))
        return Spin(attitude_of(axes), _floats(turn.rate_rad_s * axes @ np.cross(axis, turn.towards)))


def _floats(vector: Vector | NDArray[np.float64]) -> Vector:
    x, y, z = vector
    return float(x), float(y), float(z)
