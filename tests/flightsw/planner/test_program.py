"""The condensed QP against SLSQP on the whole one."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, minimize

from flightsw._planner.band import Band
from flightsw._planner.program import Objective, Program

SIZE = 24


def matrix_of(band):
    rows = np.zeros((len(band.first), SIZE))
    np.put_along_axis(rows, band.columns, band.entries, axis=1)
    return rows


@pytest.mark.parametrize("dense_rows", [0, 2])
@pytest.mark.parametrize("first", [[], [0, 2, 4, 12]])
def test_condensing_leaves_the_optimum_where_it_was(first, dense_rows):
    random, count = np.random.default_rng(0), len(first)
    limits, bending = (
        Band(np.array(first, int), random.standard_normal((count, 4)), np.full(count, 0.1), np.full(count, 0.2))
        for _ in range(2)
    )
    objective = Objective(random.standard_normal(SIZE), random.uniform(0.5, 2.0, SIZE), bending, random.random(count))
    dense, wanted = random.standard_normal((dense_rows, SIZE)), random.standard_normal(dense_rows)
    program = Program(objective, [limits], dense, [3.0, 3.0])
    program.bound_dense(wanted, wanted)

    def cost(x):
        curvature = np.sum((x / objective.scales) ** 2) + objective.weights @ (matrix_of(bending) @ x) ** 2
        return objective.gradient @ x + 0.5 * curvature

    rows = [LinearConstraint(matrix_of(limits), -0.3, 0.1), LinearConstraint(dense, wanted, wanted)]
    expected = minimize(
        cost, np.zeros(SIZE), method="SLSQP", constraints=[row for row in rows if row.A.size], tol=1e-12
    )
    assert program.solve().step == approx(expected.x, abs=5e-3)
