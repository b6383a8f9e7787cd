"""Which process answers which request."""

from collections.abc import Callable

from flightsw._supervisor.exchange import Settings
from flightsw._supervisor.supervisor import Supervisor
from flightsw.messages import Answer, Ready, Request, Sense, Setup


class Crew:
    """A paced flight's attitude controller has a process of its own, which no tick and no re-plan can hold up.

    Senses may then be put to it from one thread, while the other requests come from another.
    """

    def __init__(self, flight: Supervisor, on_compile: Callable[[], None]) -> None:
        self._flight, self._on_compile = flight, on_compile
        self._attitude: Supervisor | None = None

    def answer(self, request: Request) -> Answer:
        if isinstance(request, Sense) and self._attitude:
            return self._attitude.answer(request)
        answer = self._flight.answer(request)
        steers = isinstance(request, Setup) and request.pacing and request.pacing.attitude
        if steers and isinstance(answer, Ready) and self._attitude is None:
            self._attitude = Supervisor(Settings(attitude_only=True), lambda _: None, self._on_compile)
            return self._attitude.answer(request)
        return answer

    def tend(self) -> None:
        """The attitude controller's death shows at its next step, which is never far off."""
        self._flight.tend()

    def close(self) -> None:
        self._flight.close()
        if self._attitude:
            self._attitude.close()
