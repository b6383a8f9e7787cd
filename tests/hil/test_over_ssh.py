"""From a blank board to a flight, through a real sshd. One test, since each step needs the one before it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import flightsw

HOME = "-odd 'home' \"with\" $(touch marked) `touch marked`; 100%"
FLIGHT = ("gto-geo", "--days=0.5", "--set=guidance.law=qlaw", '--set=faults=[{kind="restart", day=0.2}]')


def test_deploy_fly_deploy_again_and_survive_a_bad_deploy(sshd, wheels, start, fly, tmp_path, monkeypatch):
    monkeypatch.setenv("UPSPIRAL_BOARDS", str(tmp_path / "boards"))  # without the local board, whose secret is here
    home = sshd.folder / HOME
    board = ("--board=pi", f"--ssh-config={sshd.config}", f"--python={sys.executable}", f"--home=~/{HOME}")

    def hil(*arguments: str, status: int = 0) -> str:
        process = start("hil", *arguments, *board, f"--wheels={wheels}")
        output = "".join(process.communicate(timeout=900))
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

    def held() -> dict[str, object]:
        keys = {path.name: path.read_bytes() for path in (home / "keys").rglob("*") if path.is_file()}
        return {"current": (home / "current").readlink(), **keys}

    assert "is now current" in hil("deploy")
    first = held()
    assert not (sshd.folder / "marked").exists()
    assert "client.key_secret" not in first
    assert not list(Path(os.environ["UPSPIRAL_BOARDS"]).rglob("server.key_secret"))
    assert f"link --force {home}/upspiral-flightsw.service" in sshd.systemctl_calls.read_text()
    installed = {path.name for path in (*home.glob("libraries/*/*"), *home.glob("current/*"))}
    assert {"flightsw", "numba", "zmq"} <= installed
    assert not {"groundsim", "hil", "setuptools", "typer"} & installed

    # Again, with a file of the release damaged, and while another deploy holds the board until it is killed.
    (home / "current/flightsw/messages.py").write_text("damaged")
    other = start("hil", "deploy", *board, f"--wheels={wheels}")
    next(line for line in other.stdout if "self-test" in line)
    other.kill()
    again = hil("deploy", "--tunnel")
    assert "is still current" in again
    assert "Sending" not in again
    assert held() == first

    broken = tmp_path / "broken"
    shutil.copytree(Path(flightsw.__file__).parent, broken / "flightsw")
    with (broken / "flightsw/_executive/pilot.py").open("a") as source:
        source.write("raise RuntimeError('a bad release')\n")
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", str(broken))
        complaint = hil("deploy", status=1)
    assert "a bad release" in complaint
    assert "stays in place" in complaint
    assert held() == first

    assert "Memory" in hil("fly", *FLIGHT, "--out=run")
    run = tmp_path / "run"
    at_home = fly(FLIGHT[0], *(each.removeprefix("--set=") for each in FLIGHT[2:]), days=0.5)
    assert (run / "trajectory.csv").read_bytes() == (at_home / "trajectory.csv").read_bytes()
    assert (run / "board/flightsw.log").read_text().count("Started") == 2
    assert 50 < json.loads((run / "board/board.json").read_text())["usage"]["peak_memory_mb"] < 512

    if shutil.which("systemd-analyze"):
        unit = shutil.copy(home / "upspiral-flightsw.service", tmp_path)
        verdict = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
        assert "upspiral" not in verdict.stderr
    for large in (home, Path(os.environ["UPSPIRAL_BOARDS"], "wheels")):
        shutil.rmtree(large)
