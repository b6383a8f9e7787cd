"""Every message of a flight as MCAP, byte for byte as it crossed the link."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, cast, get_args

import msgspec
from mcap.writer import Writer

from flightsw.messages import VERSION, Command, Message, Tick
from groundsim._run.files import GrowingFile

FORMAT = 1

_CHUNK_BYTES = 64 << 10  # the most that a crash can lose
_SEGMENT_BYTES = 64 << 20  # bounds the index, which the writer holds in memory
_SEGMENTS_IN_QUOTA = 8
_MOST_LOSSES = 100
_OVERSHOOT_BYTES = 3 * _CHUNK_BYTES  # of a segment: its last chunk, the one that is not yet written, and its index


class Recording:
    """Numbered segments, each readable alone, with one topic for each message type.

    They follow on from any that the folder has. With a quota, the oldest are deleted to make room for each new one.
    """

    def __init__(
        self, folder: Path, epoch: datetime, segment_bytes: int = _SEGMENT_BYTES, quota_bytes: int | None = None
    ) -> None:
        self.losses: list[str] = []
        self._folder, self._epoch, self._quota_bytes = folder, epoch, quota_bytes
        self._segment_bytes = min(segment_bytes, quota_bytes // _SEGMENTS_IN_QUOTA) if quota_bytes else segment_bytes
        self._segments = max(self._stored(), default=-1) + 1
        self._count = 0
        self._time_ns = 0
        self._open_segment()

    def add(self, message: Message, data: bytes) -> None:
        """Stamped with the latest time that a tick has had, so that stamps keep their order when a clock jumps back."""
        if isinstance(message, Tick):
            self._time_ns = max(nanoseconds(message.t_s), self._time_ns)
        self._writer.add_message(self._channels[type(message)], self._time_ns, data, self._time_ns, self._count)
        self._count = (self._count + 1) % 2**32
        if isinstance(message, Command) and self._file.tell() > self._segment_bytes:
            self.finish()
            self._open_segment()

    def finish(self) -> None:
        self._writer.finish()  # type: ignore[no-untyped-call]
        self._file.finish()
        if self._file.loss and len(self.losses) < _MOST_LOSSES:
            self.losses.append(self._file.loss)

    def _stored(self) -> dict[int, Path]:
        """By number, with any that a crash left unfinished."""
        named = ((path.name.partition(".")[0], path) for path in self._folder.glob("*.mcap*"))
        return {int(number): path for number, path in named if number.isdecimal()}

    def _make_room(self, quota_bytes: int) -> None:
        room_bytes = quota_bytes - self._segment_bytes - _OVERSHOOT_BYTES
        for _, path in sorted(self._stored().items(), reverse=True):
            with suppress(OSError):  # the next write meets the same cause, and reports it
                if (room_bytes := room_bytes - path.stat().st_size) < 0:
                    path.unlink()

    def _open_segment(self) -> None:
        if self._quota_bytes:
            self._make_room(self._quota_bytes)
        self._file = GrowingFile(self._folder / f"{self._segments:05d}.mcap")
        self._segments += 1
        self._writer = Writer(cast(IO[bytes], self._file), chunk_size=_CHUNK_BYTES)
        self._writer.start()
        self._writer.add_metadata(
            "upspiral", {"format": str(FORMAT), "message_version": str(VERSION), "epoch": self._epoch.isoformat()}
        )
        self._channels = {kind: self._register(kind) for kind in get_args(Message)}

    def _register(self, kind: type) -> int:
        schema = msgspec.json.encode(msgspec.json.schema(kind))
        schema_id = self._writer.register_schema(f"upspiral.{kind.__name__}", "jsonschema", schema)
        return self._writer.register_channel(kind.__name__.lower(), "msgpack", schema_id)


def nanoseconds(t_s: float) -> int:
    """Whole seconds go apart from the fraction: a double holds nanoseconds for only 104 days."""
    whole, fraction = divmod(t_s, 1)
    return int(whole) * 10**9 + round(fraction * 1e9)
