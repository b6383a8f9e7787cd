"""The sections on the flight app: navigation, modes and events, and re-plans."""

from collections.abc import Sequence

import numpy as np

from groundsim._report.charts import DAYS, Chart, drawn, log_axis
from groundsim._report.colours import GREY, RED
from groundsim._report.events import draw_timeline, event_table
from groundsim._report.flight.flown import Flown
from groundsim._report.page import Section
from groundsim._report.thinning import Curve, thinned

_FLOOR_KM = 1e-4  # keeps a perfect fix on a logarithmic axis


def navigation(flights: Sequence[Flown]) -> Section:
    error = Chart("Position error against the filter's own sigma", DAYS, "km", y_axis=log_axis(), size="wide")
    ratio = Chart("Position error, in sigmas", DAYS, "sigmas", y_axis={"rangemode": "tozero"})
    ratio.limit(3.0, "3 sigma", GREY)
    scale = Chart("Estimate of the thrust", DAYS, "share of the data sheet's")
    for flight in flights:
        believed = flight.onboard.curves
        flight.line(error, _floored(believed["sigma_km"]), "1 sigma", 1)
        flight.dots(error, _floored(flight.track.curves["navigation_km"]), "true error", size=3)
        flight.dots(ratio, flight.track.curves["navigation_sigmas"], size=3)
        flight.line(scale, believed["thrust_scale"], "estimate", steps=True)
        flight.line(scale, believed["low_scale"], "± 1 sigma", 1, steps=True, width=0.7)
        scale.line(believed["high_scale"], "", flight.colour(1), steps=True, width=0.7)
        scale.limit(1.0 + flight.scenario.errors.thrust_bias, "true, but for faults", GREY)
    charts = drawn([error, ratio, scale])
    note = "At both ends of each tick, so before and after each fix. Sigma is the root of the variances' sum on three "
    note += f"axes. Less than {1e3 * _FLOOR_KM:g} m is drawn as that."
    problems = [flight.named(flight.onboard.problem) for flight in flights if flight.onboard.problem]
    return Section("Navigation", " ".join([note if charts else "No estimate was recorded.", *problems]), charts)


def modes(flights: Sequence[Flown]) -> Section:
    section = Section("Modes and events")
    for flight in flights:
        chart = Chart(flight.named("Mode of the flight app"), DAYS, "", size="wide")
        draw_timeline(chart, flight.events, flight.summary.flight_days, flight.colour())
        section.charts.append(chart)
        section.tables.append(event_table(flight.named("Events"), flight.events))
    return section


def replans(flights: Sequence[Flown]) -> Section:
    arrival = Chart("Expected day of arrival", DAYS, "day", size="third")
    cpu = Chart("CPU time", DAYS, "s", size="third", y_axis={"rangemode": "tozero"})
    steps = Chart("SQP iterations", DAYS, "count", size="third", y_axis={"rangemode": "tozero"})
    notes = []
    for flight in flights:
        rows, accepted = flight.replans, flight.replans["accepted"] == 1.0
        if not len(accepted):
            notes.append(flight.named("The planner was never asked for a plan."))
            continue
        flight.line(arrival, flight.onboard.curves["arrival_day"], steps=True)
        for chart, values in ((cpu, rows["cpu_s"]), (steps, rows["iterations"])):
            flight.dots(chart, thinned(rows["day"][accepted], values[accepted]), "accepted")
            chart.dots(thinned(rows["day"][~accepted], values[~accepted]), flight.named("refused"), RED, symbol="x")
        spent = f"The median took {np.median(rows['cpu_s']):.2f} s of CPU, and the longest {rows['cpu_s'].max():.2f} s."
        notes.append(flight.named(f"{accepted.sum():,} of {len(accepted):,} were accepted. {spent}"))
    return Section("Re-plans", " ".join(notes), drawn([arrival, cpu, steps]))


def _floored(curve: Curve) -> Curve:
    return Curve(curve.x, np.maximum(curve.y, _FLOOR_KM))
