"""Keep a flight process alive, and put each request to it until it is answered."""

import signal
from collections.abc import Callable

import msgspec

from flightsw._link.children import Child
from flightsw._link.vigil import Hung, Patience
from flightsw._link.wire import encode
from flightsw._supervisor.checkpoints import Checkpoint
from flightsw._supervisor.exchange import Crashed, Loaded, Reply, Request, Settings, Word, Working
from flightsw.messages import Answer, Command, Restart, Sense, Setup, Tick

RESTART_CAP = 5  # beyond it, the app restarts in safe mode
HEALTHY_TICKS = 10  # answered by one process, they clear the count
LAST_TRIES = RESTART_CAP + 3  # restarts in a row without one answer; beyond them the flight ends

_PATIENCE = Patience(asleep_s=10.0, cpu_s=300.0)
_WORDS: msgspec.msgpack.Decoder[Word] = msgspec.msgpack.Decoder(Word)


class BadLaw(Exception):
    """A user's law cannot be loaded."""


class FlightLost(Exception):
    """Not even safe mode runs."""


class Supervisor:
    def __init__(
        self,
        settings: Settings,
        on_start: Callable[[int], None],
        on_compile: Callable[[], None],
        patience: Patience = _PATIENCE,
    ) -> None:
        """`on_start` is told the id of each new flight process."""
        self._settings, self._patience = settings, patience
        self._on_start, self._on_compile = on_start, on_compile
        self._spare: Checkpoint | None = None
        self._sequence: int | None = None  # of the last command
        self._restarts: list[Restart] = []
        self._recent_restarts = self._fruitless_restarts = 0
        self._has_state = False  # of the present process, as is the count of its ticks
        self._ticks = 0
        self._closed = False
        self._start()

    def await_laws(self) -> None:
        """Raises BadLaw."""
        while self._settings.laws and not isinstance(self._hear(None), Loaded):
            pass

    def answer(self, request: Setup | Tick | Sense) -> Answer:
        """Raises FlightLost."""
        word = None
        while not isinstance(word, Reply):
            word = self._hear(Request(request, self._restarts, None if self._has_state else self._spare))
        self._fruitless_restarts = 0
        if checkpoint := word.checkpoint:
            self._spare = checkpoint._replace(bulk=checkpoint.bulk or (self._spare or checkpoint).bulk)
            self._has_state = True
        if isinstance(word.answer, Command) and word.answer.sequence != self._sequence:
            self._sequence = word.answer.sequence
            del self._restarts[: len(word.answer.restarts)]
            self._ticks += 1
            if self._ticks >= HEALTHY_TICKS:
                self._recent_restarts = 0
        return word.answer

    def tend(self) -> None:
        """Replace a process that has died between two requests."""
        if self._child.process.poll() is not None:
            self._restart("")

    def close(self) -> None:
        """Another thread may be waiting for an answer."""
        self._closed = True
        self._child.end()

    def _start(self) -> None:
        settings = msgspec.json.encode(self._settings).decode()
        self._child = Child("flightsw._supervisor.flight_main", [settings], self._patience)
        self._has_state, self._ticks = False, 0
        self._on_start(self._child.process.pid)

    def _hear(self, request: Request | None) -> Reply | Loaded | None:
        """The reply to the request, or with none the first word. None if the process had to be restarted."""
        child, cause = self._child, ""
        try:
            child.vigil.reset()
            if request:
                child.channel.send(encode(request))
            while True:
                match word := _WORDS.decode(child.channel.receive()):
                    case Loaded(refusal) if refusal and request is None:
                        raise BadLaw(refusal)
                    case Loaded(refusal) if refusal:
                        cause = f"could not load a law: {refusal}"
                    case Crashed(error):
                        cause = f"crashed with {error}"
                    case Working(compiling=True):
                        child.vigil.allow_compiling()
                        self._on_compile()
                    case Reply() | Loaded() if isinstance(word, Reply) or request is None:
                        return word
                child.vigil.reset()
        except Hung:
            self._restart(cause or "stopped answering")
        except OSError:
            self._restart(cause)
        return None

    def _restart(self, cause: str) -> None:
        if self._closed:
            raise FlightLost("the supervisor has closed")
        status = self._child.end()
        cause = f"the flight process {cause or _manner_of_death(status)}"
        self._recent_restarts += 1
        self._fruitless_restarts += 1
        if self._fruitless_restarts > LAST_TRIES:
            raise FlightLost(f"{cause}, and {LAST_TRIES} restarts have not helped")
        if self._spare:
            self._restarts.append(Restart(cause=cause, safe=self._recent_restarts > RESTART_CAP))
        self._start()


def _manner_of_death(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return f"was killed by {names[status]}" if status in names else f"ended with status {status}"
