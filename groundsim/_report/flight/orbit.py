"""The sections on the orbit: the spiral, the elements and the GEO ring."""

from collections.abc import Sequence

import numpy as np

from groundsim._report.charts import DAYS, ELEMENTS, Chart, Json, drawn, label, log_axis, packed
from groundsim._report.colours import GREY, INK, ORANGE, PURPLE, RED
from groundsim._report.flight.flown import Flown
from groundsim._report.flight.spiral import COAST, SHADOW, THRUST
from groundsim._report.page import Row, Section, Table, number
from groundsim._report.thinning import Curve, with_gaps
from groundsim._run.columns import Array
from groundsim._scenario.schema import GEO_KM
from groundsim._truth.constants import DAY_S, EARTH_RADIUS_KM

_NEAR_RING_KM = 10_000.0
_LONGEST_TICK_DAYS = 1.01
_CIRCLE = np.linspace(0.0, 2.0 * np.pi, 181)


def spiral(flights: Sequence[Flown]) -> Section:
    chart = Chart("", "", "", size="tall", layout={"meta": {"earth_km": EARTH_RADIUS_KM}})
    section = Section("Spiral", "In the frame of the true equator and equinox at the epoch.", [chart])
    for flight in flights:
        path = flight.track.spiral
        states = [(THRUST, "thrust", flight.colour()), (COAST, "coast", ORANGE), (SHADOW, "shadow", INK)]
        for state, name, colour in [(None, "", flight.colour())] if flight.letter else states:
            width = 1.2 if state in (None, THRUST) else 2.5
            chart.traces += _in_space(path.line_km(state), flight.named(name), line={"color": colour, "width": width})
        if path.stride > 1:
            section.note += f" {flight.named(f'One revolution in {path.stride} is drawn, and the last.')}"
        if path.impulses:
            places, marker = np.array([burn.position_km for burn in path.impulses]), {"color": RED, "size": 4}
            chart.traces += _in_space(places, flight.named("chemical burn"), mode="markers", marker=marker)
            rows = [Row((number(burn.day, ".4f"), number(1e3 * burn.size_km_s, ",.2f"))) for burn in path.impulses]
            section.tables.append(Table(flight.named("Chemical burns"), ">Day|>Delta-v, m/s", rows, "events.csv"))
    if any(map(_nears_ring, flights)):
        ring = GEO_KM * np.column_stack((np.cos(_CIRCLE), np.sin(_CIRCLE), 0.0 * _CIRCLE))
        chart.traces += _in_space(ring, "GEO ring", line={"color": PURPLE, "width": 4})
    return section


def elements(flights: Sequence[Flown]) -> Section:
    charts = [Chart(title, DAYS, unit) for title, unit in ELEMENTS.values()]
    mass = Chart("Mass", DAYS, "kg")
    for flight in flights:
        is_whole = flight.summary.outcome == "arrived"  # or else the rest of the way would dwarf what was flown
        for name, chart in zip(ELEMENTS, charts):
            flight.line(chart, flight.track.curves[name], "true", width=1.6)
            if first := flight.onboard.first_reference:
                days = np.array(first.t_s) / DAY_S
                shown = days if is_whole else np.unique(np.minimum(days, flight.summary.flight_days))
                path = Curve(shown, np.interp(shown, days, getattr(first, name)))
                flight.line(chart, path, "first reference", 1, dash="6px,3px")
            in_force = with_gaps(flight.onboard.curves[name], _LONGEST_TICK_DAYS, flight.summary.flight_days)
            flight.line(chart, in_force, "reference in force", 2, dash="2px,3px", width=1.6)
            if is_whole and (wanted := getattr(flight.summary.target, name)) is not None:
                chart.limit(wanted, "target", GREY)
        flight.line(mass, flight.track.curves["mass_kg"], width=1.6)
    note = "The true elements are osculating. "
    if any(flight.onboard.first_reference for flight in flights):
        note += "The references are mean: the planner's averaged optimum, as first solved and as each re-plan mends it."
    else:
        note += "No reference is drawn, since the recording holds no plan that has one."
    return Section("Elements", note, drawn([*charts, mass]))


def ring(flights: Sequence[Flown]) -> Section:
    if not any(map(_nears_ring, flights)):
        return Section("Ring passages", f"The path stays more than {_NEAR_RING_KM:,.0f} km from the GEO ring.")
    nodes = Chart("Radius at each crossing of the equator", DAYS, "km")
    passes = Chart("Nearest to the ring in each pass", DAYS, "km", y_axis=log_axis())
    nodes.limit(GEO_KM, "GEO ring")
    note = "A distance is the larger of the radial one and the north-south one."
    for flight in flights:
        curves, limits = flight.track.curves, flight.scenario.limits
        flight.dots(nodes, curves["ascending_km"], "ascending", size=3)
        flight.dots(nodes, curves["descending_km"], "descending", 1, size=3)
        flight.dots(passes, curves["ring_km"], size=4)
        passes.limit(limits.ring_half_width_km, "half-width of the ring", RED if limits.avoid_ring else GREY)
        rule = f"The last {limits.ring_grace_days:g} days may enter it."
        note += f" {flight.named(rule if limits.avoid_ring else 'The scenario does not ask to avoid the ring.')}"
    return Section("Ring passages", note, drawn([nodes, passes]))


def _nears_ring(flight: Flown) -> bool:
    return flight.track.nearest_ring_km < _NEAR_RING_KM


def _in_space(points_km: Array, name: str, **style: object) -> list[Json]:
    coordinates = {axis: packed(values) for axis, values in zip("xyz", points_km.T)}
    return [{"type": "scatter3d", "mode": "lines", "name": label(name)} | coordinates | style] if len(points_km) else []
