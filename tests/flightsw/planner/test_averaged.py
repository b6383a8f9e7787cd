"""Hamilton's equations, which are written out, against differences of the Hamiltonian."""

import numpy as np
import pytest
from pytest import approx

from flightsw._planner.averaged import COSTATE, PRICE, WIDTH, Blend, rates_at
from flightsw._planner.objective import transfer_for
from flightsw._planner.reference import rough_shot
from validation.requests import request_for


@pytest.mark.parametrize("price", [0.0, 1.0])
@pytest.mark.parametrize(
    "overrides",
    [("environment.shadow=none",), (), ("power.battery_wh=200",), ("orbit.i_deg=55", "orbit.argp_deg=130")],
)
def test_the_rates_are_the_hamiltonians_derivatives(overrides, price):
    transfer = transfer_for(request_for("gto-geo", *overrides))
    point, rates = rough_shot(transfer).point, np.zeros(WIDTH)
    point[:6], point[PRICE] = transfer.start, price
    point[COSTATE + 1 : COSTATE + 5] += np.random.default_rng(0).standard_normal(4)
    scales = np.array([point[0], 1.0, 1.0, 1.0, 1.0])

    def hamiltonian(at, into):
        return rates_at(transfer.model, Blend(1.0, 1.0, 0.5), transfer.craft, at, 0.0, into)

    def slope(column, step):
        ahead, behind = (point + sign * step * np.eye(WIDTH)[column] for sign in (1, -1))
        return (hamiltonian(ahead, np.zeros(WIDTH)) - hamiltonian(behind, np.zeros(WIDTH))) / (2 * step)

    hamiltonian(point, rates)
    by_costate = np.array([slope(COSTATE + index, 1e-5 / scales[index]) for index in range(5)]) / scales
    by_element = np.array([slope(index, 1e-5 * scales[index]) for index in range(5)]) * scales
    assert rates[:5] / scales == approx(by_costate, abs=1e-6 * np.abs(by_costate).max())
    assert -rates[COSTATE : COSTATE + 5] * scales == approx(by_element, abs=5e-3 * np.abs(by_element).max())
