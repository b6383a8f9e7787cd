"""attitude.aem."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from scipy.spatial.transform import Rotation

from groundsim._errors import BadInput
from groundsim._formats.export.heading import Heading, keyword_lines
from groundsim._formats.frames import Array
from groundsim._run.stored import StoredRun

ROLL_NOT_FLOWN = "Only the thrust axis was simulated. The roll about it is a convention: the least turn between rows."

_BODY = "SC_BODY_1 has the thrust along x."
_PANELS = "Its panels hinge on z."


def has_body(run: StoredRun) -> bool:
    return {"qw", "qx", "qy", "qz"} <= set(run.columns)


def write_aem(file: BinaryIO, run: StoredRun, heading: Heading) -> None:
    file.write(heading.opening("AEM", _BODY, _PANELS if has_body(run) else ROLL_NOT_FLOWN).encode())
    top, first, last, before = file.tell(), "", "", np.array([0.0, 0.0, 0.0, 1.0])
    file.write(_metadata(heading, heading.utc(0.0), heading.utc(0.0)))  # a stand-in of the same width
    for times_s, attitudes in _flown(run) if has_body(run) else _rolled_least(run):
        quaternions = _continuous((Rotation.from_matrix(heading.to_frame) * attitudes).as_quat(), before)
        before = quaternions[-1]
        for t_s, (x, y, z, w) in zip(times_s.tolist(), quaternions.tolist()):
            if (label := heading.utc(t_s)) != last:
                first, last = first or label, label
                file.write(f"{label} {x:.12f} {y:.12f} {z:.12f} {w:.12f}\n".encode())
    file.write(b"DATA_STOP\n")
    file.seek(top)
    file.write(_metadata(heading, first, last))


def _flown(run: StoredRun) -> Iterator[tuple[Array, Rotation]]:
    for times_s, quaternions in _unit_vectors(run, "qx", "qy", "qz", "qw"):
        yield times_s, Rotation.from_quat(quaternions)


def _rolled_least(run: StoredRun) -> Iterator[tuple[Array, Rotation]]:
    """Body x follows the thrust axis by the shortest turn from each row to the next."""
    x, y, z = np.eye(3)
    for times_s, axes in _unit_vectors(run, "ux", "uy", "uz"):
        matrices = np.empty((len(axes), 3, 3))
        for matrix, axis in zip(matrices, axes):
            if (closeness := 1.0 + x @ axis) > 1e-9:
                y, z = y - (y @ axis) / closeness * (x + axis), z - (z @ axis) / closeness * (x + axis)
            else:  # a reversal has no shortest turn, so it is about z
                y = -y
            x = axis
            y, z = y - (y @ x) * x, z - (z @ x) * x
            matrix.T[:] = x, y, z
        yield times_s, Rotation.from_matrix(matrices)


def _unit_vectors(run: StoredRun, *names: str) -> Iterator[tuple[Array, Array]]:
    for rows in run.chunks():
        vectors = rows[:, [run.columns.index(name) for name in names]]
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        if not np.allclose(lengths, 1.0, atol=1e-3):
            raise BadInput(f"{run.folder / 'trajectory.csv'} is damaged: {','.join(names)} is not of unit length.")
        yield rows[:, 0], vectors / lengths


def _continuous(quaternions: Array, before: Array) -> Array:
    """Each with the sign that is nearer to the one before, so that a reader interpolates the short way round."""
    overlaps = np.sum(quaternions * np.vstack((before, quaternions[:-1])), axis=1)
    return quaternions * np.cumprod(np.where(overlaps < 0, -1.0, 1.0))[:, None]


def _metadata(heading: Heading, first: str, last: str) -> bytes:
    is_first = heading.aem_version == 1  # it leaves open what the second version fixes
    values = heading.subject() | {
        "REF_FRAME_A": heading.frame,
        "REF_FRAME_B": "SC_BODY_1",
        **({"ATTITUDE_DIR": "A2B"} if is_first else {}),
        "TIME_SYSTEM": "UTC",
        "START_TIME": first,
        "STOP_TIME": last,
        "ATTITUDE_TYPE": "QUATERNION",
        **({"QUATERNION_TYPE": "LAST"} if is_first else {}),
        "INTERPOLATION_METHOD": "LINEAR",
        "INTERPOLATION_DEGREE": "1",
    }
    return f"\nMETA_START\n{keyword_lines(values)}META_STOP\n\nDATA_START\n".encode()
