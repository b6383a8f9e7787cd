"""The flight app's own telemetry socket, with made-up commands behind it."""

from contextlib import contextmanager

from flightsw._link.curve import guarded_context
from flightsw._link.keys import listener_keys
from flightsw._link.telemetry import Telemetry
from flightsw.messages import Command, NextBurn, Profile, Status
from groundsim._scenario.loading import load_scenario
from groundsim._watch.serving import watching

IN_GEO = {"position_km": (42164.0, 0.0, 0.0), "velocity_km_s": (0.0, (398600.4418 / 42164) ** 0.5, 0.0)}


def command(mode="planned", next_burn=NextBurn(in_s=1800.0, lasts_s=36000.0), **more):  # noqa: B008
    sigmas = {"position_sigma_km": 0.2, "thrust_scale_sigma": 0.01}
    status = Status(mode=mode, mass_kg=900.0, thrust_scale=0.98, next_burn=next_burn, **IN_GEO, **sigmas)
    profile = Profile(frame="inertial", t_s=[0.0, 1.0], axis=[(1.0, 0.0, 0.0)] * 2, firing=[False])
    return Command(sequence=0, profile=profile, status=status, **more)


@contextmanager
def watched(name="flight", keys=None):
    context = guarded_context(listener_keys(keys) if keys else None)
    try:
        telemetry = Telemetry(context, "tcp://127.0.0.1:*")
        with watching(telemetry.endpoint, load_scenario("gto-geo", []), name, keys=keys) as page:
            yield telemetry, page
    finally:
        context.destroy()
