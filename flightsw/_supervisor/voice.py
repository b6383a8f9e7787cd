"""How a flight process speaks to its supervisor. A paced flight's planner does so from a thread of its own."""

import threading

from flightsw._link.channel import Channel
from flightsw._link.wire import encode
from flightsw._supervisor.exchange import Word, Working


class Voice:
    def __init__(self, channel: Channel) -> None:
        self._channel, self._speaking = channel, threading.Lock()

    def say(self, word: Word) -> None:
        with self._speaking:
            self._channel.send(encode(word))

    def compiling(self) -> None:
        self.say(Working(compiling=True))

    def waiting(self) -> None:
        if threading.current_thread() is threading.main_thread():  # or a hang of that one would pass for a wait
            self.say(Working())
