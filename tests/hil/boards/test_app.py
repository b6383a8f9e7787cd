import os
import sys
import time

import psutil
import pytest

from flightsw.messages import Tick
from groundsim._errors import BadInput, LinkFailure
from groundsim._link.client import FlightLink
from groundsim._mission.briefing import flight_setup
from groundsim._scenario.loading import load_scenario
from hil._boards.board import Settings
from hil._boards.local import LocalBoard
from hil._boards.ssh import Route, SshBoard


def test_usage_agrees_with_psutil_a_users_law_travels_and_nothing_is_left_running(tmp_path):
    law = tmp_path / "it's mine.py"
    law.write_text(f"assert __file__ != {str(law)!r}\ndef steer(state): return None\n")
    before = set(psutil.Process().children(recursive=True))
    with LocalBoard().flight_app([f"{law}:steer"]) as app:
        started = set(psutil.Process().children(recursive=True)) - before
        flying = [each for each in started if os.getsid(each.pid) != os.getsid(0)]
        usage = app.sample()
        assert usage.processes == len(flying) >= 2
        assert usage.resident_mb == pytest.approx(sum(each.memory_info().rss for each in flying) / 1e6, rel=0.1)
        assert usage.cpu_s == pytest.approx(sum(sum(each.cpu_times()[:4]) for each in flying), abs=0.3)
        assert usage.memory_mb <= usage.peak_memory_mb <= usage.peak_resident_mb
    _, alive = psutil.wait_procs(started, timeout=0.5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_a_memory_cap_holds_or_is_refused():
    board = LocalBoard(Settings(memory_cap_mb=60.0))
    try:
        board.check()
    except BadInput as refusal:
        pytest.skip(str(refusal))
    assert board.run("print(len(b'x' * 20_000_000))") == "20000000\n"
    with pytest.raises(LinkFailure, match="memory runs out"):
        board.run("b'x' * 100_000_000")


def test_a_flight_outlives_its_ssh_and_the_logs_come_by_another(sshd, tmp_path, monkeypatch):
    board = SshBoard("pi", Route(config=sshd.config, python=sys.executable), Settings(home=str(tmp_path / "home")))
    monkeypatch.setattr(board, "python", LocalBoard().python)
    with board.flight_app() as app, FlightLink(app.endpoint, 30.0, 30.0, app.keys) as link:
        link.open(flight_setup(load_scenario("gto-geo", ["guidance.law=qlaw"])))
        link.command(Tick(sequence=0, t_s=0.0, until_s=60.0))
        (ssh,) = (each for each in psutil.Process().children() if each.name() == "ssh")
        ssh.kill()
        time.sleep(1.0)  # for the agent to end the flight, if it were going to
        assert link.command(Tick(sequence=1, t_s=60.0, until_s=120.0)).sequence == 1
        link.close("stopped", "the test is over")
        assert app.sample().peak_memory_mb > 0.0
        app.fetch_logs(tmp_path)
    assert "Listening" in (tmp_path / "board/flightsw.log").read_text()
