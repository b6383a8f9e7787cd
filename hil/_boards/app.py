"""A flight app on a board: where it listens, what it uses, its logs, and the faults that can be done to it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import msgspec

from flightsw._supervisor.checkpoints import COPIES
from flightsw._supervisor.exchange import HANG_SWITCH
from groundsim._errors import BadInput, LinkFailure
from groundsim._link.launched import SERIAL_OFFSET
from groundsim._run.files import write_whole
from groundsim._scenario.attachments import law_file
from hil._boards.board import Board
from hil._boards.facts import Usage
from hil._boards.keys import keys_for
from hil._boards.session import Session, Silence

_ANSWER_S = 10.0
_FAULT_S = 120.0


class BoardApp:
    def __init__(
        self, board: Board, session: Session, folder: str, endpoints: list[str], keys: Path, startup_s: float
    ) -> None:
        self._board, self._session, self.folder = board, session, folder
        self.endpoint, self.telemetry = endpoints
        self.keys, self.startup_s = keys, startup_s
        self._usage = msgspec.convert(session.call("flight.sample"), Usage)

    def sample(self) -> Usage:
        """The last figures, if the app has ended or ssh is cut."""
        with suppress(Silence):
            self._usage = msgspec.convert(self._session.call("flight.sample", timeout_s=_ANSWER_S), Usage)
        return self._usage

    def fetch_logs(self, run: Path) -> None:
        """Into the run's board/, by a new session if ours has been cut."""
        try:
            logs = self._session.call("flight.logs", folder=self.folder, timeout_s=_ANSWER_S)
        except Silence:
            with self._board.session() as session:
                logs = session.call("flight.logs", folder=self.folder, timeout_s=3 * _ANSWER_S)
        for name in ("flightsw.log", "usage.csv"):
            write_log(run, name, logs[name].encode())

    def kill(self) -> None:
        self._session.call("flight.restart", timeout_s=_FAULT_S)

    def hang_planner(self, on: bool) -> None:
        self._session.call("flight.set_switch", name=HANG_SWITCH, on=on, timeout_s=_FAULT_S)

    def corrupt_checkpoint(self) -> None:
        self._session.call("flight.damage", name=COPIES[0], offset=SERIAL_OFFSET, timeout_s=_FAULT_S)


def write_log(run: Path, name: str, data: bytes) -> None:
    with suppress(OSError):  # the file reports it
        (run / "board").mkdir(exist_ok=True)
    if loss := write_whole(run / "board" / name, data):
        raise LinkFailure(f"could not write {loss}.")


@contextmanager
def launched(
    board: Board,
    session: Session,
    python: list[str],
    laws: Iterable[str] = (),
    limits: dict[str, float] | None = None,
) -> Iterator[BoardApp]:
    """The app lives as long as the session."""
    laws, home, free_port = list(laws), board.check().home, f"tcp://{board.link_address()}:*"
    keys = keys_for(board.name, home, session, python)
    folder = session.call("flight.prepare", home=home, laws=dict(filter(None, map(_law_source, laws))))
    options = [f"--bind={free_port}", f"--telemetry={free_port}", f"--keys={home}/keys"]
    command = [*python, "-m", "flightsw", "run", *options, *(f"--law={name}" for name in laws)]
    listening = session.call("flight.launch", command=command, folder=folder, limits=limits or {})
    with board.reach([listening["endpoint"], listening["telemetry"]]) as endpoints:
        yield BoardApp(board, session, folder, endpoints, keys, listening["startup_s"])


def _law_source(law: str) -> tuple[str, str] | None:
    """A law that is one file goes with the flight. One in a package must be installed on the board."""
    module, path = law.rpartition(":")[0], law_file(law)
    if path:
        name = str(path.relative_to(path.anchor))
    elif module.isidentifier() and (spec := find_spec(module)) and (spec.origin or "").endswith(f"/{module}.py"):
        name, path = f"{module}.py", Path(str(spec.origin))
    else:
        return None
    try:
        return name, path.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError as error:
        raise BadInput(f'the law "{law}" cannot be read: {error.strerror}.') from None
