"""What the flight app believed, from the recording."""

import math
from array import array
from collections import defaultdict

import numpy as np

from flightsw.messages import Command, MeanPath, Tick, Vector
from groundsim._errors import BadInput
from groundsim._faults.timeline import Timeline
from groundsim._replay.reading import Recorded
from groundsim._report.charts import ELEMENTS
from groundsim._report.thinning import Curves
from groundsim._run.stored import StoredRun
from groundsim._truth.constants import DAY_S


class Onboard:
    """`curves` run against days from the epoch. A recording that is missing or damaged gives what it can."""

    def __init__(self, run: StoredRun) -> None:
        self.problem = ""
        self.first_reference: MeanPath | None = None
        self._reference: MeanPath | None = None
        self._faults = Timeline(run.scenario.faults)
        self._reached_s = 0.0
        self._estimates = array("d")
        self._samples: dict[str, array[float]] = defaultdict(lambda: array("d"))
        try:
            self._read(Recorded(run.folder))
        except BadInput as problem:
            self.problem = f"The recording cannot be read on from day {self._reached_s / DAY_S:.2f}: {problem}"
            if not any(run.folder.glob("recording/*.mcap*")):
                self.problem = "The folder has no recording, so nothing is shown of what the flight app believed."
        estimates = np.reshape(self._estimates, (-1, 5))
        self.estimates = estimates[np.argsort(estimates[:, 0], kind="stable")]  # true time, position and sigma
        self.curves = Curves(run.summary.flight_days)
        for name, samples in self._samples.items():
            self.curves.extend(name, np.array(samples[::2]) / DAY_S, samples[1::2])

    def _read(self, recorded: Recorded) -> None:
        for message in recorded:
            if isinstance(message, Tick):
                self._note(message.t_s - self._clock_ahead_s(), battery_wh=message.battery_wh)
            elif isinstance(message, Command):
                self._take(message)
        if recorded.cut_short:
            self.problem = f"The recording was cut short on day {self._reached_s / DAY_S:.2f}."

    def _clock_ahead_s(self) -> float:
        """Messages carry the onboard clock's readings."""
        self._faults.advance(self._reached_s + 1e-6)
        return sum(self._faults.values("clock_jump"))

    def _take(self, command: Command) -> None:
        ahead_s, status = self._clock_ahead_s(), command.status
        t_s, self._reached_s = command.profile.t_s[0] - ahead_s, command.profile.t_s[-1] - ahead_s
        if not any(status.position_km):  # there has been no fix yet
            return
        self._note_position(t_s, status.position_km, status.position_sigma_km)
        if command.expected:
            self._note_position(self._reached_s, command.expected.position_km, command.expected.position_sigma_km)
        scale, sigma = status.thrust_scale, status.thrust_scale_sigma
        self._note(t_s, thrust_scale=scale, low_scale=scale - sigma, high_scale=scale + sigma)
        self._note(t_s, power_percent=100.0 * status.power_fraction)
        self._note(t_s, arrival_day=t_s / DAY_S + status.days_to_go if status.days_to_go else None)
        self._reference = command.reference or self._reference
        self.first_reference = self.first_reference or command.reference
        if (reference := self._reference) and status.mode == "planned":
            elements = {
                name: np.interp(t_s, reference.t_s, getattr(reference, name), right=math.nan) for name in ELEMENTS
            }
            self._note(t_s, **{name: float(value) for name, value in elements.items()})

    def _note_position(self, t_s: float, position_km: Vector, sigma_km: float) -> None:
        self._estimates.extend((t_s, *position_km, sigma_km))
        self._note(t_s, sigma_km=sigma_km)

    def _note(self, t_s: float, **values: float | None) -> None:
        for name, value in values.items():
            if value is not None:
                self._samples[name].extend((t_s, value))
