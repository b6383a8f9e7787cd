"""A quadratic program that is banded but for a few dense rows, put in the form that OSQP solves fastest.

Unknowns are scaled to unit curvature and rows to a set length, which serves ADMM better than OSQP's own scaling. The
unknowns that no band touches matter only through the dense rows, so as many of their combinations stand in for them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import osqp
from scipy import sparse

from flightsw._orbit.vectors import Array, Flags
from flightsw._planner.band import Band, Indices

_USABLE = ("solved", "solved inaccurate", "maximum iterations reached")  # the line search guards against a rough step
_SETTINGS = {
    "verbose": False,
    "eps_abs": 5e-4,
    "eps_rel": 2e-4,
    "max_iter": 200,
    "check_termination": 10,
    "check_dualgap": False,
    "scaling": 0,
    "rho": 1.0,
    "adaptive_rho": 0,
}


class Objective(NamedTuple):
    """gradient . x + |x / scales|^2 / 2 + weights . (rows x)^2 / 2. An unknown with a scale of zero is held."""

    gradient: Array
    scales: Array
    rows: Band
    weights: Array


class Optimum(NamedTuple):
    step: Array
    duals: list[Array]  # of each band, and last of the dense rows
    converged: bool


class Program:
    def __init__(self, objective: Objective, bands: Sequence[Band], dense: Array, lengths: Sequence[Array | float]):
        """`lengths`, for each band and last for the dense rows, set ADMM's penalty on them."""
        self._scales = scales = objective.scales
        self._tied: Flags = np.zeros(len(scales), bool)
        for band in (*bands, objective.rows):
            self._tied[band.columns] = True
        places, tied = np.cumsum(self._tied) - 1, int(self._tied.sum())

        gradient, dense = objective.gradient * scales, dense * scales
        self._drift, loose = -gradient[~self._tied], dense[:, ~self._tied]
        self._basis, triangle = np.linalg.qr(loose.T)
        self._drifted = loose @ self._drift
        dense = np.hstack([dense[:, self._tied], triangle.T])

        entries = [*(band.entries * scales[band.columns] for band in bands), dense]
        columns = [*(places[band.columns] for band in bands), np.indices(dense.shape)[1]]
        self._row_scales = [
            length / np.sqrt(np.einsum("ij,ij->i", rows, rows)) for length, rows in zip(lengths, entries)
        ]
        self._low = np.concatenate([(-band.most - band.now) * each for band, each in zip(bands, self._row_scales)])
        self._high = np.concatenate([(band.most - band.now) * each for band, each in zip(bands, self._row_scales)])
        self._solver = osqp.OSQP(algebra="builtin")
        if size := tied + len(dense):
            self._solver.setup(
                _hessian(objective, places, size),
                np.append(gradient[self._tied], np.zeros(len(dense))),
                _stacked([rows * each[:, None] for rows, each in zip(entries, self._row_scales)], columns, size),
                np.append(self._low, np.zeros(len(dense))),
                np.append(self._high, np.zeros(len(dense))),
                **_SETTINGS,
            )

    def start_from(self, duals: Sequence[Array], step: Array) -> None:
        if self._solver.n:
            scaled = step / np.where(self._scales > 0.0, self._scales, 1.0)
            primal = np.append(scaled[self._tied], (scaled[~self._tied] - self._drift) @ self._basis)
            self._solver.warm_start(primal, np.concatenate([y / each for y, each in zip(duals, self._row_scales)]))

    def bound_dense(self, low: Array, high: Array) -> None:
        if len(low):
            low, high = ((bound - self._drifted) * self._row_scales[-1] for bound in (low, high))
            self._solver.update(l=np.append(self._low, low), u=np.append(self._high, high))

    def solve(self) -> Optimum | None:
        """ADMM goes on from where it last stopped."""
        primal, dual, status = np.empty(0), np.empty(0), "solved"
        if self._solver.n:
            result = self._solver.solve(raise_error=False)
            primal, dual, status = result.x, result.y, result.info.status
        scaled, tied = np.empty(len(self._scales)), len(primal) - len(self._drifted)
        scaled[self._tied], scaled[~self._tied] = primal[:tied], self._drift + self._basis @ primal[tied:]
        if status not in _USABLE or not np.isfinite(scaled).all():
            return None
        duals = np.split(dual * np.concatenate(self._row_scales), np.cumsum([len(s) for s in self._row_scales[:-1]]))
        return Optimum(scaled * self._scales, duals, status == "solved")


def _hessian(objective: Objective, places: Indices, size: int) -> sparse.csc_matrix:
    """Its upper triangle, gathered by diagonals."""
    rows, width = objective.rows, objective.rows.entries.shape[1]
    entries, first = rows.entries * objective.scales[rows.columns], places[rows.first]
    above = np.zeros((size, width))  # each column's entries, ending on the diagonal
    above[:, -1] = 1.0
    for column in range(width):
        weighted = objective.weights * entries[:, column]
        above[first + column, width - 1 - column :] += weighted[:, None] * entries[:, : column + 1]
    column_of, offset = np.nonzero(above)
    starts = np.searchsorted(column_of, np.arange(size + 1))
    return sparse.csc_matrix((above[column_of, offset], column_of + offset + 1 - width, starts), (size, size))


def _stacked(entries: Sequence[Array], columns: Sequence[Indices], size: int) -> sparse.csc_matrix:
    """Blocks of rows, each with its own number of entries."""
    starts = np.cumsum(np.concatenate([[0], *(np.full(*block.shape) for block in entries)]))
    values, places = (np.concatenate([block.ravel() for block in blocks]) for blocks in (entries, columns))
    matrix = sparse.csr_matrix((values, places, starts), (len(starts) - 1, size))
    matrix.eliminate_zeros()
    return matrix.tocsc()
