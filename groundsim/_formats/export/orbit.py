"""trajectory.oem and final.opm."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO

import numpy as np

from groundsim._formats.ccsds.keywords import STATE
from groundsim._formats.export.heading import Heading, keyword_lines
from groundsim._run.stored import StoredRun
from groundsim._scenario.schema import given

_Row = list[float]  # t_s, position, velocity, and the thrust's acceleration in m/s^2

_DEGREE = 7  # Hermite's polynomial through four states
_LEAST_GAP_S = 2.0  # between closer states, rounding would bend that polynomial
_SMOOTH_M_S2 = 3e-3  # a smaller step in thrust costs an interpolation less than the end of a segment would


def write_oem(file: BinaryIO, run: StoredRun, heading: Heading) -> None:
    file.write(heading.opening("OEM").encode())
    for _, arc in groupby(_numbered_by_arc(_rows(run, heading)), key=itemgetter(0)):
        _write_segment(file, heading, _spaced(row for _, row in arc))


def write_opm(file: BinaryIO, run: StoredRun, heading: Heading) -> None:
    (rows,), craft = deque(run.chunks(), maxlen=1), run.scenario.spacecraft
    (state,), area = heading.states(rows[-1:]), f"{given(craft.area_m2):.6f} [m**2]"
    metadata = heading.subject() | {"REF_FRAME": heading.frame, "TIME_SYSTEM": "UTC"}
    vector = {
        "EPOCH": heading.utc(rows[-1, 0]),
        **{key: f"{km:.9f} [km]" for key, km in zip(STATE[:3], state[:3])},
        **{key: f"{km_s:.12f} [km/s]" for key, km_s in zip(STATE[3:], state[3:])},
    }
    spacecraft = {
        "MASS": f"{rows[-1, run.columns.index('mass_kg')]:.8f} [kg]",
        "SOLAR_RAD_AREA": area,
        "SOLAR_RAD_COEFF": f"{craft.reflectivity:.6f}",
        "DRAG_AREA": area,
        "DRAG_COEFF": f"{craft.drag_coefficient:.6f}",
    }
    file.write("\n".join((heading.opening("OPM"), *map(keyword_lines, (metadata, vector, spacecraft)))).encode())


def _rows(run: StoredRun, heading: Heading) -> Iterator[_Row]:
    mass, thrust = run.columns.index("mass_kg"), run.columns.index("thrust_n")
    for rows in run.chunks():
        yield from np.column_stack((rows[:, 0], heading.states(rows), rows[:, thrust] / rows[:, mass])).tolist()


def _numbered_by_arc(rows: Iterator[_Row]) -> Iterator[tuple[int, _Row]]:
    """No polynomial spans an impulse or a large step in thrust. The two arcs there share its time."""
    arc, before, stepped = 0, next(rows), False
    yield arc, before
    for row in rows:
        if row[0] == before[0]:
            arc += math.dist(row[4:7], before[4:7]) > 0
        elif stepped:
            arc += 1
            yield arc, before
        yield arc, row
        before, stepped = row, row[0] > before[0] and abs(row[7] - before[7]) > _SMOOTH_M_S2


def _spaced(rows: Iterator[_Row]) -> Iterator[_Row]:
    """Both ends of an arc, and the rows between that keep their distance."""
    yield (kept := next(rows))
    held = kept
    for row in rows:
        if held[0] - kept[0] >= _LEAST_GAP_S and row[0] - held[0] >= _LEAST_GAP_S:
            yield (kept := held)
        held = row
    if round(held[0] * 1e6) > round(kept[0] * 1e6):
        yield held


def _write_segment(file: BinaryIO, heading: Heading, rows: Iterable[_Row]) -> None:
    """The metadata come first but are known last. Their width is fixed, so they are written over a stand-in."""
    top, first, count = file.tell(), "", 0
    for t_s, x, y, z, vx, vy, vz, _ in rows:
        last, count = heading.utc(t_s), count + 1
        if not first:
            first = last
            file.write(_metadata(heading, first, last, count))
        file.write(f"{last} {x:.9f} {y:.9f} {z:.9f} {vx:.12f} {vy:.12f} {vz:.12f}\n".encode())
    end = file.tell()
    file.seek(top)
    file.write(_metadata(heading, first, last, count))
    file.seek(end)


def _metadata(heading: Heading, first: str, last: str, count: int) -> bytes:
    values = heading.subject() | {
        "REF_FRAME": heading.frame,
        "TIME_SYSTEM": "UTC",
        "START_TIME": first,
        "STOP_TIME": last,
        "INTERPOLATION": "HERMITE",
        "INTERPOLATION_DEGREE": str(min(_DEGREE, 2 * count - 1)),
    }
    return f"\nMETA_START\n{keyword_lines(values)}META_STOP\n\n".encode()
