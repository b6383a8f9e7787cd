"""The systemd unit that keeps a flight app waiting on the board."""

UNIT = "upspiral-flightsw.service"
PORT, TELEMETRY_PORT = 5750, 5751

_TEXT = """[Unit]
Description=Upspiral flight app
After=network.target
StartLimitIntervalSec=0

[Service]
ExecStart={command}
# The app flies one flight and ends. Each start takes the current release.
Restart=always
RestartSec=2
NoNewPrivileges=yes

[Install]
WantedBy=default.target
"""


def unit_text(home: str, address: str) -> str:
    # systemd refuses a quote or a backslash in a program's own path, but not in an argument.
    command = ["/bin/sh", f"{home}/current/python", "-m", "flightsw", "run", f"--keys={home}/keys"]
    command += [f"--state={home}/state", f"--bind=tcp://{address}:{PORT}"]
    command += [f"--telemetry=tcp://{address}:{TELEMETRY_PORT}"]
    return _TEXT.format(command=" ".join(map(_quoted, command)))


def _quoted(word: str) -> str:
    """By the rules of systemd.service(5), under which a percent sign and a dollar are live even in quotes."""
    for live, plain in (("\\", "\\\\"), ('"', '\\"'), ("%", "%%"), ("$", "$$")):
        word = word.replace(live, plain)
    return f'"{word}"'
