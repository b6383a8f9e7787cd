"""How a flight ended, and how near it came to each limit and to its target."""

from collections.abc import Iterator, Sequence

from groundsim._mission.arrival import miss_of
from groundsim._report.flight.flown import Flown
from groundsim._report.limits import COLUMNS, limit_row
from groundsim._report.page import Row, Section, Table, Tone, Verdict, counted, number, sentence
from groundsim._run.summary import Timing

_TONES: dict[str, Tone] = {"arrived": "good", "stopped": "plain", "failed": "bad"}
_ELEMENTS = {  # title, unit and format
    "a_km": ("Semi-major axis", "km", ",.1f"),
    "e": ("Eccentricity", "", ".5f"),
    "i_deg": ("Inclination", "deg", ".3f"),
    "raan_deg": ("Ascending node", "deg", ".3f"),
    "argp_deg": ("Argument of perigee", "deg", ".3f"),
    "longitude_deg": ("East longitude", "deg", ".3f"),
}


def verdict(flight: Flown) -> Verdict:
    summary, broken = flight.summary, [margin for margin in flight.track.margins if margin.broken]
    limits = f"with {counted(len(broken), 'limit')} broken" if broken else "within every limit"
    headline = summary.outcome.capitalize() + ("" if summary.outcome == "failed" and not broken else f", {limits}")
    remarks = [summary.reason, *(f"broken: {margin}" for margin in broken), *(f"lost {each}" for each in summary.lost)]
    figures = {
        "Flight time": number(summary.flight_days, ",.2f", "days"),
        "Propellant": number(summary.propellant_kg, ",.2f", "kg"),
        "Delta-v": number(summary.delta_v_km_s, ".3f", "km/s"),
        "Revolutions": number(flight.track.spiral.revolutions, ",.0f"),
        "Re-plans": number(len(flight.replans["day"]), ",.0f"),
        "Warnings and errors": number(sum(event.tone != "plain" for event in flight.events), ",.0f"),
    }
    reason = " ".join(map(sentence, [*remarks, flight.onboard.problem])).strip()
    subject = flight.named(flight.name) if flight.letter else ""
    return Verdict("bad" if broken else _TONES[summary.outcome], headline, reason, figures, subject)


def margins(flights: Sequence[Flown]) -> Section:
    section = Section("Margins", "Measured on the true flight. A limit that the scenario does not set is not listed.")
    for flight in flights:
        rows = [limit_row(margin, number(margin.day, ".2f")) for margin in flight.track.margins]
        section.tables.append(Table(flight.named("Limits"), COLUMNS.format("On day"), rows))
        columns = "Element|>Target|>Final|>Miss|>Tolerance|>Margin|!Result"
        section.tables.append(Table(flight.named("Arrival box"), columns, list(_box_rows(flight))))
        if timing := flight.summary.timing:
            section.tables.append(_deadlines(flight, timing))
    return section


def _box_rows(flight: Flown) -> Iterator[Row]:
    summary = flight.summary
    for name, wanted in summary.target.elements().items():
        title, unit, form = _ELEMENTS[name]
        final, allowed = getattr(summary.final, name), getattr(summary.target.tolerance, name)
        miss = miss_of(name, final, wanted)
        figures = [number(each, form, unit) for each in (wanted, final, miss, allowed, allowed - abs(miss))]
        if abs(miss) <= allowed:
            yield Row((title, *figures, "inside"), "good")
        else:
            yield Row((title, *figures, "outside"), "plain" if summary.outcome == "stopped" else "bad")


def _deadlines(flight: Flown, timing: Timing) -> Table:
    kinds = (
        ("Commands", timing.ticks, timing.missed_ticks, 1e3 * timing.worst_tick_latency_s),
        ("Attitude steps", timing.steps, timing.missed_steps, 1e3 * timing.worst_step_latency_s),
        ("Re-plans", timing.replans, timing.late_replans, None),
    )
    rows = [
        Row((name, f"{count:,}", number(worst_ms, ",.1f", "ms"), f"{late:,} late"), "warn" if late else "good")
        for name, count, late, worst_ms in kinds
        if count
    ]
    title = f"Deadlines, at {timing.speed_achieved:,.6g} times real time, of {timing.speed_asked:,.6g} asked"
    return Table(flight.named(title), "Answers|>Count|>Slowest|!Result", rows)
