"""Both pages in headless Chromium: no console error, no outside request, and users' text as text."""

import re
import shutil
import signal
from contextlib import contextmanager

import pytest

from flightsw.messages import Event, Order, Receipt
from groundsim._report.writing import write_report
from tests.groundsim.report.folders import MARKUP, campaign, circling, soak, table, trade
from tests.groundsim.watch.publisher import command, watched

playwright = pytest.importorskip("playwright.sync_api")

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_NO_WEBGL = """
const { getContext } = HTMLCanvasElement.prototype;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : getContext.call(this, kind, ...rest);
};"""


@pytest.fixture(scope="module")
def opened():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("there is no Chromium on PATH")

    @contextmanager
    def open_(url, webgl=False):
        page, problems = browser.new_page(viewport={"width": 1240, "height": 900}), []
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda sent: sent.url.startswith((url, "data:", "blob:")) or problems.append(sent.url))
        if not webgl:
            page.add_init_script(_NO_WEBGL)
        page.goto(url)
        page.wait_for_selector("body[data-drawn]")
        yield page
        assert not problems and not page.locator("#injected, svg a").count()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator(".chart").count() == page.locator(".chart > .plot-container").count()
        page.close()

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=_FLAGS)
        yield open_
        browser.close()


def test_a_flight_opens_on_its_verdict_and_margins_and_zooms_as_one(opened, eventful):
    with opened(write_report(eventful).as_uri(), webgl=True) as page:
        assert page.inner_text(".verdict h2") == "Stopped, within every limit"
        margins = page.locator("table").first
        assert "Slew rate" in margins.inner_text() and sum(map(margins.bounding_box().get, ("y", "height"))) < 900
        assert page.locator(".tall .legendtext").all_text_contents() == ["thrust", "coast", "shadow", "GEO ring"]
        first, last = (page.locator(f"figure:has-text('{title}') .chart") for title in ("Eccentricity", "CPU time"))
        first.evaluate("chart => { Plotly.relayout(chart, {'xaxis.range[0]': 1, 'xaxis.range[1]': 2}) }")
        assert last.evaluate(_RANGE_AFTER_CHANGE) == [1, 2]


_RANGE_AFTER_CHANGE = """async (chart) => {
  for (let n = 0; n < 600 && chart.layout.xaxis.autorange; n++) await new Promise((on) => setTimeout(on, 100));
  return chart.layout.xaxis.range;
}"""


def test_two_flights_lie_over_each_other_without_webgl(opened, tmp_path):
    one, other = circling(tmp_path / '<img src="x" id="injected">', 1), circling(tmp_path / "other", 1, 9000.0)
    table(one / "events.csv", "day,severity,name,cause", [(0.5, "error", "standby -> <a href='x'>b</a>", MARKUP)])
    with opened(write_report(one, against=other).as_uri()) as page:
        assert page.inner_text("h1") == f"{one.name} against other" and MARKUP in page.inner_text(".verdict")
        assert page.locator(".tall .legendtext").all_text_contents() == ["A", "B"]
        timeline = page.locator("figure:has-text('A: Mode') .chart")
        timeline.evaluate("chart => Plotly.Fx.hover(chart, [{curveNumber: 2, pointNumber: 0}])")
        assert '<img src="x" id="injected">' in timeline.locator(".hovertext").text_content()
        assert "<a href='x'>b</a>" in timeline.locator(".ytick").all_text_contents()


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (trade, "3 designs on the front"),
        (lambda path: campaign(path, 50), "5 runs did not pass"),
        (soak, "memory of flight\t150 MB\t190 MB\t155 MB\t-35 MB\tfailed"),
    ],
)
def test_studies_have_pages_of_their_own(opened, tmp_path, make, says):
    with opened(write_report(make(tmp_path / "run")).as_uri()) as page:
        assert says in page.inner_text("main") and MARKUP in page.inner_text("main")
        assert page.locator(".chart").count() >= 3


def test_the_live_page_shows_texts_as_text(opened):
    event, refusal = Event(t_s=0, severity="error", name=MARKUP, cause=MARKUP), {"result": "refused", "reason": MARKUP}
    answer = command("safe", events=[event], receipts=[Receipt(number=1, t_s=0, **refusal)])
    with watched(MARKUP) as (telemetry, live), opened(live.url) as page:
        telemetry.publish(0.0, answer, [Order(number=1, kind="set_law", law="x")])
        page.wait_for_selector("#orders .bad")
        assert page.inner_text("#mode") == "Mode: safe" and page.inner_text("#burn") == "In 30 min, for 10.0 h"
        assert all(MARKUP in page.inner_text(part) for part in ("h1", "#events", "#orders"))


def test_a_watched_flight_is_followed_to_its_end(opened, start, tmp_path):
    orders = 'commands=[{kind="inhibit",day=0,at_day=30}]'
    flight = start(
        "groundsim", "fly", "--watch", "--report", "--speed=100", "--set=guidance.law=qlaw", f"--set={orders}"
    )
    url = next(found[0] for line in flight.stdout if (found := re.search(r"http://127\.0\.0\.1:\d+/", line)))
    with opened(url) as page:
        page.wait_for_selector("#orders :text('queued')")
        assert page.inner_text("#mode") == "Mode: feedback" and "standby -> feedback" in page.inner_text("#events")
        assert page.inner_text("#apogee").startswith("35,7") and page.inner_text("#burn").startswith("Firing now")
        flight.send_signal(signal.SIGINT)
        page.wait_for_selector("#feed:has-text('The flight is over: stopped. Interrupted by SIGINT.')")
    assert flight.wait(120) == 1 and "report.html" in flight.stdout.read()
    [report] = tmp_path.glob("runs/*/report.html")
    assert "times real time, of 100 asked" in report.read_text()
