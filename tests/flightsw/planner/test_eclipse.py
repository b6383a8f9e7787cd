"""The averaged problem's outage against a scan of the shadow round the orbit."""

import math

import numpy as np
from pytest import approx

from flightsw._orbit.elements import Keplerian, from_keplerian
from flightsw._orbit.propagator import darkness
from flightsw._orbit.sky import sun_km
from flightsw._orbit.vectors import unit
from flightsw._planner.eclipse import outage_rad
from validation.requests import request_for


def test_the_outage_is_the_shadow_on_eccentric_and_inclined_orbits():
    request, random, errors_rad = request_for("gto-geo"), np.random.default_rng(0), []
    model, longitudes = request.model, np.linspace(0.0, math.tau, 360, endpoint=False)
    for e, i, raan, argp in random.uniform(0.0, [0.75, 1.0, math.tau, math.tau], (60, 4)).tolist():
        state = request.state._replace(orbit=from_keplerian(Keplerian(7000.0 / (1.0 - e), e, i, raan, argp)))
        dark = np.mean([darkness(model, state._replace(longitude_rad=each)) > 0.0 for each in longitudes.tolist()])
        dusk, dawn = outage_rad(model, 1.0, state.orbit, unit(sun_km(model, 0.0)))
        errors_rad.append(abs(dawn - dusk - math.tau * dark))
    assert np.quantile(errors_rad, 0.8) == approx(0.0, abs=math.radians(1.0))  # a graze's onset is rounded on purpose
