"""Which fixes reach the flight app, and how wrong they are."""

from flightsw.messages import Fix, Vector
from groundsim._faults.timeline import Timeline
from groundsim._mission.sensors import GnssReceiver, OrbitDetermination, displaced
from groundsim._mission.timetable import Timetable
from groundsim._scenario.schema import Scenario


class Tracking:
    def __init__(self, scenario: Scenario, timetable: Timetable, faults: Timeline) -> None:
        seed, errors, gnss = scenario.seed, scenario.errors, scenario.gnss
        self.is_waiting = False  # a fix is due, and cannot go up yet
        self._seed, self._timetable, self._faults = seed, timetable, faults
        self._ground = OrbitDetermination(seed, errors.od_position_m, errors.od_velocity_m_s)
        self._receiver = (
            GnssReceiver(seed, gnss.position_m, gnss.velocity_m_s, gnss.availability_at_geo) if gnss else None
        )

    def is_due(self, t_s: float) -> bool:
        """Call it at every tick. A fix that falls due in an outage is never made."""
        self.is_waiting = (self.is_waiting or self._timetable.has_fix(t_s)) and not self._faults.has("od_outage")
        return self.is_waiting

    def launcher_fix(self, position_km: Vector, velocity_km_s: Vector) -> Fix:
        """The state at separation, which needs no contact and meets no fault."""
        return self._ground.fix(0.0, position_km, velocity_km_s)

    def ground_fix(self, t_s: float, position_km: Vector, velocity_km_s: Vector) -> Fix:
        self.is_waiting = False
        return self._spoilt("od_outlier", self._ground.fix(t_s, position_km, velocity_km_s), t_s)

    def gnss_fix(self, t_s: float, position_km: Vector, velocity_km_s: Vector) -> Fix | None:
        if self._receiver is None or self._faults.has("gnss_outage"):
            return None
        fix = self._receiver.fix(t_s, position_km, velocity_km_s)
        return fix and self._spoilt("gnss_outlier", fix, t_s)

    def _spoilt(self, kind: str, fix: Fix, t_s: float) -> Fix:
        errors_km = self._faults.values(kind)
        self._faults.struck(kind)
        return displaced(fix, sum(errors_km), self._seed, t_s) if errors_km else fix
