"""Between the standard Earth-centred frames and a run's own, by IAU 2006/2000A with no Earth orientation data."""

import re
from collections.abc import Callable
from datetime import datetime

import erfa
import numpy as np
from numpy.typing import NDArray

from groundsim._formats.times import julian_tt, julian_ut1
from groundsim._truth.constants import EARTH_RATE_RAD_S

Array = NDArray[np.float64]


def _true_of_date(tai: datetime) -> Array:
    return np.asarray(erfa.pnm06a(*julian_tt(tai)))


def _earth_fixed(tai: datetime) -> Array:
    return np.asarray(erfa.rz(erfa.gst06a(*julian_ut1(tai), *julian_tt(tai)), _true_of_date(tai)))


def _teme(tai: datetime) -> Array:
    """SGP4's frame is the one that the 1982 mean sidereal angle turns into the Earth-fixed one."""
    return np.asarray(erfa.rz(-erfa.gmst82(*julian_ut1(tai)), _earth_fixed(tai)))


FROM_GCRF: dict[str, Callable[[datetime], Array]] = {
    "GCRF": lambda _: np.eye(3),
    "ICRF": lambda _: np.eye(3),
    "EME2000": lambda _: np.asarray(erfa.bp06(erfa.DJ00, 0.0)[0]),
    "MOD": lambda tai: np.asarray(erfa.pmat06(*julian_tt(tai))),
    "TOD": _true_of_date,
    "TEME": _teme,
    "ITRF": _earth_fixed,
}
_ALIASES = {"J2000": "EME2000", "GCRS": "GCRF", "ITRS": "ITRF"}
_REALISATION = re.compile(r"(?<=ITRF|ICRF|GCRF)\d{1,4}$")


def frame_named(name: str) -> str | None:
    """The key in FROM_GCRF. Realisations such as ITRF-97 and ITRF2020 differ by centimetres, and count as one."""
    plain = _REALISATION.sub("", re.sub(r"[-_ ]", "", name.upper()))
    return plain if plain in FROM_GCRF else _ALIASES.get(plain)


def to_run_frame(state: Array, frame: str, tai: datetime, frame_tai: datetime | None = None) -> Array:
    """Position and velocity as two rows, for a run that starts at `tai`. `frame_tai` freezes a frame of date."""
    if frame == "ITRF":
        position_km, velocity_km_s = state
        state = np.array([position_km, velocity_km_s + np.cross((0.0, 0.0, EARTH_RATE_RAD_S), position_km)])
        frame_tai = None
    return state @ FROM_GCRF[frame](frame_tai or tai) @ _true_of_date(tai).T


def from_run_frame(frame: str, epoch_tai: datetime) -> Array:
    """The matrix that takes a run's vectors to an inertial frame."""
    return FROM_GCRF[frame](epoch_tai) @ _true_of_date(epoch_tai).T
