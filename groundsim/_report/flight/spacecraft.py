"""The sections on the vehicle: steering, power and attitude."""

from collections.abc import Sequence

from groundsim._report.charts import DAYS, Chart, drawn
from groundsim._report.flight.flown import Flown
from groundsim._report.flight.track import CLOSE_UPS
from groundsim._report.page import Section, number
from groundsim._report.thinning import with_gaps

_ANGLES = {"in_plane_deg": "in plane", "out_of_plane_deg": "out of plane"}
_FEWEST_CLOSE_UP_DAYS = 3.0
_SHORTEST_COAST_DAYS = 0.005  # over the 300 s between two rows


def steering(flights: Sequence[Flown]) -> Section:
    angles = [Chart(f"Thrust angle, {title}", DAYS, "deg") for title in _ANGLES.values()]
    close_ups = [Chart(f"{name} day", "Hours", "deg", size="third") for name in CLOSE_UPS]
    slew = Chart("Slew rate of the thrust axis", DAYS, "deg/h", size="wide", y_axis={"rangemode": "tozero"})
    for flight in flights:
        curves, limits = flight.track.curves, flight.scenario.limits
        for pen, (name, chart) in enumerate(zip(_ANGLES, angles)):
            flight.line(chart, with_gaps(curves[name], _SHORTEST_COAST_DAYS, flight.summary.flight_days))
            for when, close_up in zip(CLOSE_UPS, close_ups):
                if flight.summary.flight_days >= _FEWEST_CLOSE_UP_DAYS:
                    flight.dots(close_up, flight.track.close_up(when)[name], _ANGLES[name], pen, size=3)
        flight.line(slew, curves["slew_deg_h"], f"in the {limits.slew_frame} frame")
        if limits.slew_deg_h:
            slew.limit(limits.slew_deg_h, "limit")
    note = "Angles are those while firing: in plane from the transverse direction, positive outwards; "
    note += "and out of plane, positive along the orbit's normal."
    note = note if drawn(angles) else "The electric engine never fired, so there are no thrust angles."
    return Section("Steering", note, drawn([*angles, *close_ups, slew]))


def power(flights: Sequence[Flown]) -> Section:
    thrust = Chart("True thrust", DAYS, "N", y_axis={"rangemode": "tozero"})
    daily = Chart("Share of each day", DAYS, "%", y_axis={"range": [-2, 102]})
    arrays = Chart("Power of the arrays, as the flight app models it", DAYS, "% of the first")
    battery = Chart("Usable charge in the battery, as read at each tick", DAYS, "Wh", y_axis={"rangemode": "tozero"})
    notes = []
    for flight in flights:
        flight.line(thrust, flight.track.curves["thrust_n"], steps=True)
        flight.line(daily, flight.track.daily_percent("firing"), "firing", steps=True)
        flight.line(daily, flight.track.daily_percent("shadow"), "in shadow", 1, steps=True)
        if flight.scenario.environment.radiation:
            flight.line(arrays, flight.onboard.curves["power_percent"])
            left = f"Radiation has truly left {number(100.0 * flight.summary.power_fraction, '.2f')} % of the power."
        else:
            left = "The arrays do not degrade in this scenario."
        if has_battery := flight.scenario.power and flight.scenario.power.battery_wh:
            flight.dots(battery, flight.onboard.curves["battery_wh"], size=3)
        notes.append(flight.named(left if has_battery else f"{left} There is no battery."))
    return Section("Power", " ".join(notes), drawn([thrust, daily, arrays, battery]))


def attitude(flights: Sequence[Flown]) -> Section:
    wheels = Chart("Wheel speeds", DAYS, "rpm", size="wide")
    panels = Chart("Panels' angle from the Sun", DAYS, "deg", y_axis={"rangemode": "tozero"})
    rate = Chart("Body rate", DAYS, "deg/h", y_axis={"rangemode": "tozero"})
    notes = []
    for flight in flights:
        curves, body, peaks = flight.track.curves, flight.scenario.attitude, flight.summary.attitude
        if not (body and peaks):
            notes.append(flight.named("The scenario has no [attitude] table, so there are no wheels."))
            continue
        for pen in range(len(body.wheel_axes)):
            flight.line(wheels, curves[f"wheel {pen + 1}"], f"wheel {pen + 1}", pen)
        flight.line(panels, curves["panel_deg"])
        flight.line(rate, curves["body_rate_deg_h"])
        wheels.limit(body.wheel_limit_rpm, "limit")
        wheels.limit(-body.wheel_limit_rpm)
        panels.limit(body.panel_limit_deg, "limit")
        if flight.scenario.limits.body_rate_deg_h:
            rate.limit(flight.scenario.limits.body_rate_deg_h, "limit")
        error, jets = f"{peaks.axis_error_deg:.3f} deg", f"{peaks.jet_impulse_n_m_s:,.1f} N m s"
        notes.append(flight.named(f"The thrust axis kept within {error} of its profile, and the jets gave {jets}."))
    return Section("Wheels and panels", " ".join(notes), drawn([wheels, panels, rate]))
