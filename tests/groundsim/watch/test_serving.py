"""The live page's process, through its port."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import psutil
import pytest

from flightsw._link.keys import make_keys
from flightsw.messages import Event
from groundsim._errors import BadInput
from groundsim._scenario.loading import load_scenario
from groundsim._watch.serving import watching
from tests.groundsim.watch.publisher import command, watched


def get(page, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(page.url).netloc, timeout=60)
    connection.request("GET", path, headers=headers)
    return connection.getresponse()


def view_where(response, holds):
    views = (json.loads(line[6:]) for line in response if line.startswith(b"data: "))
    return next(view for view, _ in zip(views, range(120)) if holds(view))


def page_processes():
    return [child for child in psutil.Process().children() if "groundsim._watch.main" in " ".join(child.cmdline())]


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    keys = tmp_path_factory.mktemp("watch") / "keys"
    make_keys(keys)
    with watched(keys=keys) as both:
        yield both
    assert not page_processes()


def test_a_late_page_gets_the_first_event_through_keys_and_past_stalled_pages(live):
    telemetry, page = live
    stalled = [get(page, path) for path in ("/plotly.js", "/views")]
    get(page, "/views").close()
    telemetry.publish(0.0, command(events=[Event(t_s=0.0, severity="info", name="first", cause="")]))
    telemetry.publish(86400.0, command("coast"))
    with get(page, "/views") as response:
        view = view_where(response, lambda view: view["texts"]["mode"] == "Mode: coast")
    assert view["rows"]["events"] == [[["0.000", "info", "first", ""], "plain"]] and view["texts"]["feed"] == "Live."
    assert view["texts"]["clock"] == "Day 1.000, 2027-03-22 00:00:00 UTC"
    for response in stalled:
        response.close()


def test_it_listens_on_loopback_and_answers_only_to_its_own_names(live):
    _, page = live
    [process] = page_processes()
    assert [each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"] == ["127.0.0.1"]
    for path, host, status in (
        ("/", "localhost:9000", 200),
        ("/views", "example.invalid", 403),
        ("/", "localhost.example.invalid", 403),
        ("/../server.py", "127.0.0.1", 404),
    ):
        with get(page, path, Host=host) as response:
            assert response.status == status


def test_a_port_in_use_is_refused(live):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(BadInput, match="Choose another --watch-port"):
        watching(live[0].endpoint, load_scenario("gto-geo", []), "", port=taken.getsockname()[1]).__enter__()


def test_a_frozen_page_process_holds_up_neither_telemetry_nor_the_end():
    others = page_processes()
    with watched() as (telemetry, _):
        [process] = [each for each in page_processes() if each not in others]
        process.suspend()
        for tick in range(5000):
            telemetry.publish(float(tick), command())
    assert not process.is_running()
