"""The mean elements of a TLE or an OMM, made osculating by the theory that they were fitted with."""

from datetime import datetime, timedelta

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec

from groundsim._errors import BadInput
from groundsim._formats.frames import to_run_frame
from groundsim._formats.source import Identity, Start
from groundsim._formats.times import parse_tai, utc_label
from groundsim._formats.tle import ElementSet

_REACH_DAYS = 14  # by then SGP4 is tens of kilometres out on a transfer orbit, even with no thrust


class TwoLines:
    def __init__(self, elements: ElementSet) -> None:
        self._elements, line = elements, elements.line1
        launch = line[9:17].strip()
        designator = f"{_year(launch[:2])}-{launch[2:]}" if launch[:2].isdigit() else launch
        self.identity = Identity(line[2:7].strip().lstrip("0"), elements.name, designator)

    def span(self) -> tuple[datetime, datetime]:
        line = self._elements.line1.replace(" ", "0")
        time = datetime.min + timedelta(microseconds=864 * int(line[24:32]))
        try:
            epoch = parse_tai(f"{_year(line[18:20])}-{line[20:23]}T{time:%H:%M:%S.%f}")
        except BadInput as problem:
            raise BadInput(f"at line {self._elements.line}: the epoch {problem}") from None
        return epoch, epoch

    def start(self, tai: datetime | None) -> Start:
        _, line, first, second = self._elements
        if first[62] == "4":
            raise BadInput(f"at line {line}: ephemeris type 4 is SGP4-XP, whose elements SGP4 cannot use.")
        return through_sgp4(Satrec.twoline2rv(first, second), self.span()[0], tai)


def through_sgp4(satellite: Satrec, epoch: datetime, tai: datetime | None) -> Start:
    tai = tai or epoch
    days = (tai - epoch) / timedelta(days=1)
    if abs(days) > _REACH_DAYS:
        raise BadInput(
            f"holds mean elements of {utc_label(epoch)}Z, {abs(days):.1f} days from the scenario's epoch. "
            f"SGP4 carries them {_REACH_DAYS} days at most. Leave epoch out to start at the file's."
        )
    error, position_km, velocity_km_s = satellite.sgp4_tsince(days * 1440.0)
    state = np.array([position_km, velocity_km_s])
    if error or not np.isfinite(state).all():
        raise BadInput(f"holds elements that SGP4 refuses: {SGP4_ERRORS.get(error, 'they give no finite state')}.")
    remarks = (f"SGP4 carried the elements {days:+.4g} days to the scenario's epoch.",) if days else ()
    return Start(tai, to_run_frame(state, "TEME", tai), remarks=remarks)


def _year(digits: str) -> int:
    return 1957 + (int(digits) - 57) % 100
