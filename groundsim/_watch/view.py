"""What the live page shows, as texts, rows and charts. The page's script only puts them in place."""

import numpy as np

from flightsw.messages import NextBurn
from groundsim._formats.times import utc_text
from groundsim._report.charts import DAYS, ELEMENTS, Chart, Json, shortened
from groundsim._report.colours import BLUE, GREY, INK, ORANGE, SKY
from groundsim._report.events import TONES
from groundsim._report.page import Row, Tone, counted, number, sentence
from groundsim._report.thinning import Curve
from groundsim._truth.constants import DAY_S, EARTH_RADIUS_KM
from groundsim._truth.kepler import Elements
from groundsim._watch.contract import Brief, Ending
from groundsim._watch.heard import Heard, Ordered

_STALE_S = 5.0  # a paced tick lasts a second or so
_LONGEST_TEXT = 500
_MODES: dict[str, Tone] = {"safe": "bad", "probing": "bad", "raising": "warn", "inhibited": "warn", "arrived": "good"}
_RESULTS: dict[str, Tone] = {"done": "good", "arrived": "good", "queued": "warn", "refused": "bad", "failed": "bad"}


def view_of(brief: Brief, heard: Heard, now_s: float, ending: Ending | None = None) -> Json:
    feed, feed_tone = _feed(heard, now_s, ending)
    status, alarms = heard.status, heard.status.alarms if heard.status else []
    events = [
        Row((_day(each.t_s), each.severity, each.name, each.cause), TONES.get(each.severity, "plain"))
        for each in heard.events
    ]
    left_out = heard.event_count - len(events)
    texts = {
        "name": brief.name,
        "feed": feed,
        "clock": f"Day {_day(heard.t_s)}, {utc_text(brief.epoch, heard.t_s)[:19].replace('T', ' ')} UTC",
        "mode": f"Mode: {status.mode}" if status else "No status yet",
        "alarms": f"Alarms: {', '.join(alarms)}." if alarms else "No alarms." if status else "",
        "burn": "—" if ending or not status else _burn(status.next_burn),
        "to-go": number(status.days_to_go if status else None, ",.1f", "days"),
        "mass": number(status.mass_kg if status else None, ",.2f", "kg"),
        "thrust": number(100.0 * status.thrust_scale if status else None, ".1f", "%"),
        "sigma": number(status.position_sigma_km if status and heard.elements else None, ",.3f", "km"),
        "earlier": f"Not shown: {counted(left_out, 'earlier event')}. See events.csv." if left_out else "",
    }
    mode_tone = _MODES.get(status.mode if status else "", "warn" if alarms else "plain")
    rows = {"events": events[::-1], "orders": [_order(order) for order in reversed(heard.orders.values())]}
    return {
        "ended": ending is not None,
        "texts": {key: shortened(text, _LONGEST_TEXT) for key, text in (texts | _orbit(heard.elements)).items()},
        "tones": {"feed": feed_tone, "state": mode_tone},
        "rows": {key: [_bounded(row) for row in table] for key, table in rows.items()},
        "charts": {key: chart.figure() for key, chart in _charts(heard).items()},
    }


def _feed(heard: Heard, now_s: float, ending: Ending | None) -> tuple[str, Tone]:
    if ending:
        return f"The flight is over: {ending.outcome}. {sentence(ending.reason)}", _RESULTS.get(ending.outcome, "plain")
    if heard.latest_s is None:
        return "Waiting for the flight's first telemetry.", "warn"
    if now_s - heard.latest_s > _STALE_S:
        return f"Stale: no status for {now_s - heard.latest_s:.0f} s.", "warn"
    return (f"Live, with {counted(heard.missed, 'message')} missed.", "warn") if heard.missed else ("Live.", "good")


def _burn(burn: NextBurn | None) -> str:
    if burn is None:
        return "None is planned"
    if burn.impulse_km_s is not None:
        return f"{1e3 * burn.impulse_km_s:,.1f} m/s in {_span(burn.in_s)}"
    length = "" if burn.lasts_s is None else f", for {_span(burn.lasts_s)}"
    return f"In {_span(burn.in_s)}{length}" if burn.in_s else f"Firing now{length}"


def _span(seconds: float) -> str:
    if seconds < 120.0:
        return f"{seconds:.0f} s"
    if seconds < 7200.0:
        return f"{seconds / 60.0:.0f} min"
    return f"{seconds / 3600.0:.1f} h" if seconds < 2.0 * DAY_S else f"{seconds / DAY_S:.1f} days"


def _orbit(elements: Elements | None) -> dict[str, str]:
    a_km, e, i_deg = elements[:3] if elements else (np.nan, np.nan, np.nan)
    return {
        "a": number(a_km, ",.1f", "km"),
        "e": number(e, ".5f"),
        "i": number(i_deg, ".3f", "deg"),
        "perigee": number(a_km * (1.0 - e) - EARTH_RADIUS_KM, ",.0f", "km"),
        "apogee": number(a_km * (1.0 + e) - EARTH_RADIUS_KM, ",.0f", "km"),
    }


def _order(order: Ordered) -> Row:
    result, reason = (order.receipt.result, order.receipt.reason) if order.receipt else ("received", "")
    days = "at once" if order.at_s is None else _day(order.at_s), _day(order.receipt.t_s) if order.receipt else ""
    return Row((str(order.number), order.kind, *days, result, reason), _RESULTS.get(result, "plain"))


def _charts(heard: Heard) -> dict[str, Chart]:
    charts = {"plane": _in_plane(heard)}
    days = np.array([sample.t_s for sample in heard.history]) / DAY_S
    for name, (title, unit) in ELEMENTS.items():
        chart = charts[name] = Chart(title, DAYS, unit)
        if reference := heard.reference:
            ahead = Curve(np.array(reference.points_s) / DAY_S, np.array(getattr(reference, name)))
            chart.line(ahead, "reference", ORANGE, dash="6px,3px")
        chart.line(Curve(days, np.array([getattr(each.elements, name) for each in heard.history])), "estimate", width=2)
    return charts


def _in_plane(heard: Heard) -> Chart:
    chart = Chart("", "km, towards perigee", "km", y_axis={"scaleanchor": "x"})
    turn = np.linspace(0.0, 2.0 * np.pi, 121)
    earth = {"x0": -EARTH_RADIUS_KM, "x1": EARTH_RADIUS_KM, "y0": -EARTH_RADIUS_KM, "y1": EARTH_RADIUS_KM}
    chart.shapes.append(earth | {"type": "circle", "fillcolor": SKY, "opacity": 0.4, "line": {"width": 0}})
    if (now := heard.elements) and now.e < 1.0:
        for (a_km, e, *_), name, colour in ((heard.history[0].elements, "first", GREY), (now, "now", BLUE)):
            chart.line(Curve(a_km * (np.cos(turn) - e), a_km * np.sqrt(abs(1 - e * e)) * np.sin(turn)), name, colour)
        anomaly = np.radians([now.true_anomaly_deg])
        radius_km = now.a_km * (1.0 - now.e**2) / (1.0 + now.e * np.cos(anomaly))
        chart.dots(Curve(radius_km * np.cos(anomaly), radius_km * np.sin(anomaly)), "", INK, size=8)
    return chart


def _bounded(row: Row) -> Row:
    return Row([shortened(cell, _LONGEST_TEXT) for cell in row.cells], row.tone)


def _day(t_s: float) -> str:
    return number(t_s / DAY_S, ".3f")
