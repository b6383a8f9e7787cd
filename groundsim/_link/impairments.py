"""A bad line: it loses, repeats, delays and damages messages, by seeded draws."""

import random
from collections import Counter
from typing import Literal, get_args

Impairment = Literal["lost", "repeated", "late", "corrupt"]
Way = Literal["up", "down"]


class Line:
    """A late message is delivered behind the next one that goes the same way."""

    def __init__(self) -> None:
        self.done: Counter[str] = Counter()
        self.withheld = 0  # messages so far that have not arrived whole and at once
        self._draws: dict[Impairment, tuple[float, random.Random]] = {}
        self._held: dict[Way, list[bytes]] = {"up": [], "down": []}

    def impair(self, kind: Impairment, probability: float, seed: int) -> None:
        if kind not in get_args(Impairment):
            raise ValueError(f'a link has no impairment "{kind}"')
        if not 0 <= probability <= 1 or (probability == 1 and kind in ("lost", "corrupt")):
            raise ValueError(f"the probability of a {kind} message cannot be {probability:g}")
        self._draws.pop(kind, None)
        if probability > 0:
            self._draws[kind] = probability, random.Random(f"{kind} {seed}")

    def carry(self, way: Way, frame: bytes) -> list[bytes]:
        """What arrives when this frame is sent."""
        if not (self._draws or self._held[way]):
            return [frame]
        overtaken, self._held[way] = self._held[way], []
        if self._strikes("lost"):
            return overtaken
        if self._strikes("corrupt") and frame:
            bit = self._draws["corrupt"][1].randrange(8 * len(frame))
            frame = (int.from_bytes(frame) ^ (1 << bit)).to_bytes(len(frame))
        frames = [frame] * (2 if self._strikes("repeated") else 1)
        if self._strikes("late"):
            self._held[way], frames = frames, []
        return frames + overtaken

    def _strikes(self, kind: Impairment) -> bool:
        if kind not in self._draws:
            return False
        probability, draws = self._draws[kind]
        if draws.random() >= probability:
            return False
        self.done[kind] += 1
        self.withheld += kind != "repeated"
        return True
