"""The truth against other tools' results, and its tables against their public sources."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import NDArray
from pytest import approx

from groundsim._truth.atmosphere import density_kg_m3
from groundsim._truth.egm96 import COEFFICIENTS
from validation.truth import COMPARISONS, Figure, gmat_burn, orekit_spiral
from validation.truth_rig import burn_along_velocity

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"


def read(name: str, columns: tuple[int, ...], header_lines: int = 1) -> NDArray[np.float64]:
    if not (DATA / name).is_file():
        pytest.skip(f"the reference file ../shared/data/{name} is not part of the repository")
    return np.loadtxt(DATA / name, delimiter=",", skiprows=header_lines, usecols=columns)


@pytest.mark.parametrize("compare", COMPARISONS)
def test_the_truth_agrees_with(compare: Callable[[], list[Figure]]) -> None:
    for figure in compare():
        assert figure.miss <= figure.bound, figure


def test_a_burn_follows_gmat_all_the_way() -> None:
    case = gmat_burn(depletion=False)
    for position_km in read("truth/gmat_finite_burn_no_depletion.csv", (1, 2, 3)):
        assert case.miss_m(position_km) < 0.01
        burn_along_velocity(case.truth, 10)


def test_a_spiral_follows_orekit_all_the_way() -> None:
    case = orekit_spiral()
    for row in read("truth/orekit_low_thrust_4h.csv", (1, 2, 3, 22)):
        assert case.miss_m(row[:3] / 1e3) < 0.01
        assert case.truth.mass_kg == approx(row[3], abs=1e-6)
        burn_along_velocity(case.truth, 30)


def test_the_coefficients_are_those_of_egm96() -> None:
    published = read("gravity/egm96_20x20.csv", (0, 1, 2, 3), header_lines=2)
    assert np.array_equal(COEFFICIENTS, published[published[:, 0] <= 8])


def test_density_over_the_equator_is_that_of_the_published_layers() -> None:
    layers = read("atmosphere/exponential.csv", (0, 1, 2))
    for base_km, density, scale_km in layers[layers[:, 0] >= 100]:
        assert density_kg_m3((6378.137 + base_km + 5, 0.0, 0.0)) / density == approx(np.exp(-5 / scale_km))
