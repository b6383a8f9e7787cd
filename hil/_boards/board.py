"""A board: a place where Python can be started, and the flight app deployed and flown."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from hil._boards.facts import Facts
from hil._boards.session import Session

if TYPE_CHECKING:
    from hil._boards.app import BoardApp


def _print(text: str) -> None:
    print(text, flush=True)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What every kind of board takes."""

    home: str | None = None
    wheels: Path | None = None
    cpu_cap: float | None = None  # cores
    memory_cap_mb: float | None = None
    say: Callable[[str], None] = _print

    @property
    def limits(self) -> dict[str, float]:
        return {name: value for name, value in (("cores", self.cpu_cap), ("memory_mb", self.memory_cap_mb)) if value}


class Board(ABC):
    """Its methods raise BadInput and LinkFailure."""

    emulated = False
    kernels_follow_environment = True
    """Whether $UPSPIRAL_CACHE, if the board's environment sets it, holds its kernels."""

    def __init__(self, name: str, settings: Settings | None = None) -> None:
        self.name, self.settings = name, settings or Settings()
        self._facts: Facts | None = None
        self._release_is_known = False

    @abstractmethod
    def _agent_command(self) -> list[str]: ...

    @abstractmethod
    def _default_home(self) -> str: ...

    def _interpreter(self) -> str | None:
        """The Python that flies, if it is not the agent's own."""
        return None

    def link_address(self) -> str:
        """On which the flight app listens."""
        return "127.0.0.1"

    def reach(self, endpoints: list[str]) -> AbstractContextManager[list[str]]:
        """The board's endpoints, as this machine can connect to them."""
        return nullcontext(endpoints)

    def session(self) -> Session:
        return Session(self.name, self._agent_command(), self.settings.say)

    def check(self, session: Session | None = None) -> Facts:
        """Asks once, or again in each `session` that is given."""
        if session:
            home, limits = self.settings.home or self._default_home(), self.settings.limits
            answer = session.call("survey.facts", home=home, python=self._interpreter(), limits=limits)
            self._facts = msgspec.convert(answer, Facts)
        if self._facts:
            return self._facts
        with self.session() as own:
            return self.check(own)

    @property
    def description(self) -> str:
        facts, settings = self.check(), self.settings
        caps = [f"{settings.cpu_cap:g} of a core"] if settings.cpu_cap else []
        caps += [f"{settings.memory_cap_mb:g} MB"] if settings.memory_cap_mb else []
        capped = f", capped at {' and '.join(caps)} by {facts.capped_by}" if caps else ""
        return f"{self._hardware(facts)}, {facts.machine}, Python {facts.python}{capped}"

    def _hardware(self, facts: Facts) -> str:
        return f"{facts.model}, {facts.cores} cores, {facts.memory_mb:.0f} MB"

    def supply_kernels(self, python: list[str]) -> None:  # noqa: B027
        """A chance to spare the board its compiling."""

    def deploy(self, *, compile_there: bool = False) -> str:
        """Returns the release's name."""
        from hil._deploy.deployment import deploy

        release = deploy(self, compile_there)
        self._facts = msgspec.structs.replace(self.check(), release=release)
        return release

    def ensure_deployed(self) -> str:
        """A release that the board already has is kept, even if it is not this code's."""
        from hil._deploy.release import code_name

        release = self.check().release or self.deploy()
        if not (self._release_is_known or release.startswith(code_name())):
            self.settings.say(f"Release {release} on {self.name} is not this code. `hil deploy` would replace it.")
        self._release_is_known = True
        return release

    def python(self, release: str | None = None) -> list[str]:
        """The command that runs Python there, with a release's flight app importable."""
        return [f"{self.check().home}/releases/{release or self.ensure_deployed()}/python"]

    def run(self, source: str, *arguments: str) -> str:
        """Run a Python program there, within the caps, and return what it printed."""
        command = [*self.python(), "-c", source, *arguments]
        with self.session() as session:
            return str(session.call("commands.run", command=command, limits=self.settings.limits))

    @contextmanager
    def flight_app(self, laws: Iterable[str] = ()) -> Iterator["BoardApp"]:
        """A flight app that is listening. `laws` are the user's own."""
        from hil._boards.app import launched

        python = self.python()
        with self.session() as session, launched(self, session, python, laws, self.settings.limits) as app:
            yield app
