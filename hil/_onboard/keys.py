"""The board's CURVE keys. Its secret is made here and never leaves; the hosts' secrets never come."""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path

from hil._onboard import commands


def exchange(home: str, python: list[str], client: str) -> str:
    """Authorise the client's public certificate, and return the board's."""
    folder = Path(home, "keys")
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="keys-", dir=home) as scratch:
            made = Path(scratch, "keys")
            commands.run([*python, "-m", "flightsw", "keys", str(made)])
            for unwanted in (made / "client.key_secret", *made.glob("authorised/*")):
                unwanted.unlink()
            with suppress(OSError):  # another session was first
                made.rename(folder)
    path = folder / "authorised" / f"host-{hashlib.sha256(client.encode()).hexdigest()[:12]}.key"
    if not (path.is_file() and path.read_text() == client):
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as partial:
            partial.write(client)
        Path(partial.name).replace(path)
    return (folder / "server.key").read_text()


CALLS = (exchange,)
