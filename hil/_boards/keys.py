"""This machine's CURVE keys for a board. Only public keys cross, inside ssh."""

import hashlib
import shutil
from pathlib import Path
from tempfile import NamedTemporaryFile

from flightsw._link.keys import make_keys
from hil._boards.session import Session
from hil._folders import cache_folder, filled_once


def keys_for(name: str, home: str, session: Session, python: list[str]) -> Path:
    """A folder for `--keys`. Keys are made once; either side that has lost its own gets new ones."""
    identity = hashlib.sha256(f"{name}\0{home}".encode(errors="surrogateescape")).hexdigest()[:12]
    folder = filled_once(cache_folder("keys", identity), _make_client)
    server = session.call("keys.exchange", home=home, python=python, client=(folder / "client.key").read_text())
    with NamedTemporaryFile("w", dir=folder, delete=False) as partial:
        partial.write(server)
    Path(partial.name).replace(folder / "server.key")
    return folder


def _make_client(folder: Path) -> None:
    make_keys(folder)
    (folder / "server.key_secret").unlink()
    (folder / "authorised" / "client.key").rename(folder / "client.key")
    shutil.rmtree(folder / "authorised")
