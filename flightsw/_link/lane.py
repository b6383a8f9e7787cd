"""Work on one request at a time in a thread, so that the server's own stays free for what is urgent."""

import os
import queue
import threading
from collections.abc import Callable

from flightsw._link.sockets import POLL_MS
from flightsw.messages import Answer, Request


class Lane:
    """`descriptor` turns readable when `finish` has something to give. `tend` is called while there is no work."""

    def __init__(self, answer: Callable[[Request], Answer], tend: Callable[[], None]) -> None:
        self._under_way: list[Request] = []  # the one in work, and at most one more
        self.descriptor, self._bell = os.pipe()
        self._requests: queue.SimpleQueue[Request | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Answer | Exception] = queue.SimpleQueue()
        threading.Thread(target=self._work, args=(answer, tend), name="lane", daemon=True).start()

    def start(self, request: Request) -> bool:
        """False for a retry, which the answer that is under way will serve, and if the lane is full."""
        if request in self._under_way or len(self._under_way) > 1:
            return False
        self._under_way.append(request)
        self._requests.put(request)
        return True

    def finish(self) -> tuple[Request, Answer]:
        """Raises what the work, or the tending, did."""
        os.read(self.descriptor, 1)
        answer = self._answers.get()
        if isinstance(answer, Exception):
            raise answer
        return self._under_way.pop(0), answer

    def close(self) -> None:
        self._requests.put(None)

    def _work(self, answer: Callable[[Request], Answer], tend: Callable[[], None]) -> None:
        try:
            while request := self._next(tend):
                self._give(answer(request))
        except Exception as error:
            self._give(error)
        else:
            os.close(self._bell)
            os.close(self.descriptor)

    def _next(self, tend: Callable[[], None]) -> Request | None:
        while True:
            try:
                return self._requests.get(timeout=POLL_MS / 1e3)
            except queue.Empty:
                tend()

    def _give(self, answer: Answer | Exception) -> None:
        self._answers.put(answer)
        os.write(self._bell, b"!")
