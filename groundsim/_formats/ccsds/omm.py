"""An orbit mean-elements message."""

import math
from datetime import datetime

from sgp4.api import WGS72, Satrec

from groundsim._formats.ccsds.keywords import ANGLES
from groundsim._formats.ccsds.segment import Segment
from groundsim._formats.mean_elements import through_sgp4
from groundsim._formats.source import Start
from groundsim._formats.times import julian_ut1

_THEORIES = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE")
_SGP4_DAY_ZERO_JD = 2433281.5
_RANGES = {"MEAN_MOTION": (1e-3, 20.0), "ECCENTRICITY": (0.0, 0.9999999), "INCLINATION": (0.0, 180.0)}


class MeanElements:
    def __init__(self, segment: Segment) -> None:
        self.identity, self._segment = segment.identity(), segment

    def span(self) -> tuple[datetime, datetime]:
        epoch = self._segment.time("EPOCH")
        return epoch, epoch

    def start(self, tai: datetime | None) -> Start:
        self._check()
        segment, (epoch, _), satellite = self._segment, self.span(), Satrec()
        i, raan, argp, anomaly = (math.radians(segment.number(key)) for key in ANGLES)
        e, rad_min = segment.number("ECCENTRICITY"), segment.number("MEAN_MOTION") * math.tau / 1440.0
        drag = segment.number("BSTAR") if "BSTAR" in segment.values else 0.0
        whole, days = julian_ut1(epoch)
        days += whole - _SGP4_DAY_ZERO_JD
        satellite.sgp4init(WGS72, "i", 0, days, drag, 0.0, 0.0, e, argp, i, anomaly, rad_min, raan)
        return segment.completed(through_sgp4(satellite, epoch, tai))

    def _check(self) -> None:
        segment = self._segment
        frame = segment.frame()
        if segment.required("MEAN_ELEMENT_THEORY").text.upper().replace(" ", "") not in _THEORIES:
            raise segment.refusal("MEAN_ELEMENT_THEORY", "Only SGP4's elements can be made osculating. Give an OPM.")
        if segment.text("EPHEMERIS_TYPE") == "4":
            raise segment.refusal("EPHEMERIS_TYPE", "It is SGP4-XP, whose elements SGP4 cannot use.")
        if frame != "TEME":
            raise segment.refusal("REF_FRAME", "SGP4's elements are in TEME.")
        for key, (least, most) in _RANGES.items():
            if not least <= segment.number(key) <= most:
                raise segment.refusal(key, f"It must be from {least:g} to {most}.")
