"""Where the Sun, the Moon and Earth's pole are in the run's frame: ERFA, tabulated for the kernels."""

import math
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import NDArray

from flightsw._borrowing import borrowing
from flightsw._kernels import kernel
from flightsw.messages import Vector
from groundsim._truth.constants import AU_KM, DAY_S, J2000_JD
from groundsim._truth.vectors import blend, hermite

_SPACING_S = DAY_S / 4
_SUN, _MOON, _POLE = 0, 2, 4  # each body's velocity follows its position


class Sky(NamedTuple):
    """Nodes lie on one grid from the epoch, so a value does not depend on which stretch has been tabulated."""

    first_node: int
    nodes: NDArray[np.float64]  # by node, vector and axis


def tabulate_sky(epoch_tt_days: float, first_day: int, last_day: int, sun_direction: Vector | None) -> Sky:
    """Geometric positions from the start of one day of the run to the end of another."""
    per_day = round(DAY_S / _SPACING_S)
    days = epoch_tt_days + np.arange(first_day * per_day, (last_day + 1) * per_day + 1) / per_day
    earth, _, _ = erfa.ufunc.epv00(J2000_JD, days)  # the bare ufunc does not warn after 2100
    moon = erfa.moon98(J2000_JD, days)
    pole = erfa.pnm00b(J2000_JD, days)[:, 2]
    au_day_km_s = AU_KM / DAY_S
    celestial = [-earth["p"] * AU_KM, -earth["v"] * au_day_km_s, moon["p"] * AU_KM, moon["v"] * au_day_km_s, pole]
    nodes = erfa.rxp(erfa.pnm06a(J2000_JD, epoch_tt_days), np.stack(celestial, axis=1))
    if sun_direction is not None:
        nodes[:, _SUN] = np.array(sun_direction) * AU_KM / math.hypot(*sun_direction)
        nodes[:, _SUN + 1] = 0
    return Sky(first_day * per_day, nodes)


@borrowing
def sun_km(sky: Sky, t_s: float) -> Vector:
    return _body_km(sky, _SUN, t_s)


@borrowing
def moon_km(sky: Sky, t_s: float) -> Vector:
    return _body_km(sky, _MOON, t_s)


@borrowing
def pole_of_date(sky: Sky, t_s: float) -> Vector:
    """Earth's axis, which precession and nutation carry away from z by about 20 arcseconds a year."""
    node, part = _locate(sky, t_s)
    return blend(1 - part, _entry(sky, node, _POLE), part, _entry(sky, node + 1, _POLE))


@borrowing
def _body_km(sky: Sky, body: int, t_s: float) -> Vector:
    node, part = _locate(sky, t_s)
    start, start_rate = _entry(sky, node, body), _entry(sky, node, body + 1)
    end, end_rate = _entry(sky, node + 1, body), _entry(sky, node + 1, body + 1)
    return hermite(part, _SPACING_S, start, start_rate, end, end_rate)


@kernel
def _locate(sky: Sky, t_s: float) -> tuple[int, float]:
    node = int(t_s / _SPACING_S)
    return node - sky.first_node, t_s / _SPACING_S - node


@kernel
def _entry(sky: Sky, node: int, vector: int) -> Vector:
    return sky.nodes[node, vector, 0], sky.nodes[node, vector, 1], sky.nodes[node, vector, 2]
