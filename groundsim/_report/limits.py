"""A limit's row in a table of margins."""

from groundsim._report.page import Row, number
from groundsim._run.margins import LIMITS, Margin

COLUMNS = "Quantity|>Limit|>Worst|>{}|>Margin|>Of the limit|!Result"


def limit_row(margin: Margin, where: str) -> Row:
    limit = LIMITS[margin.name]
    bound = f"{'≤' if limit.is_ceiling else '≥'} {number(margin.limit, ',.5g', limit.unit)}"
    worst, left = number(margin.worst, ",.2f", limit.unit), number(margin.margin, ",.2f", limit.unit)
    share = number(100.0 * margin.margin / margin.limit if margin.limit else None, ",.1f", "%")
    cells = (title_of(margin.name), bound, worst, where if margin.worst or margin.limit else "—", left, share)
    return Row((*cells, "broken"), "bad") if margin.broken else Row((*cells, "kept"), "good")


def title_of(name: str) -> str:
    title = LIMITS[name].title
    return title[:1].upper() + title[1:]
