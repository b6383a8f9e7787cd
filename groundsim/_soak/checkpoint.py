"""All that a soak needs to go on after an interruption, in one file: the simulator's state and the flight app's."""

import tomllib
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from flightsw._supervisor.checkpoints import Checkpoint as FlightCheckpoint
from flightsw.messages import Command, Vector
from groundsim._errors import BadInput
from groundsim._faults.timeline import SavedTimeline
from groundsim._mission.mission import Mission
from groundsim._mission.uplink import SavedUplink
from groundsim._run.inputs import content_name
from groundsim._scenario.loading import to_toml
from groundsim._scenario.schema import Scenario
from groundsim._soak.progress import Progress
from groundsim._truth.body import Spin
from groundsim._truth.world import SavedTruth

CHECKPOINT = "soak.checkpoint"
FORMAT = 1

_FREE_KEYS = ("soak.years", "soak.quota_mb")  # these change nothing that has been flown
_AFRESH = "Start again with --overwrite, or choose another --out."


class _Body(Struct, frozen=True):
    """The attitude controller is not kept: it takes the body up from its sensors, as after any restart."""

    spin: Spin
    momenta_n_m_s: list[float]
    peaks: dict[str, float]


class SavedMission(Struct, frozen=True, kw_only=True):
    sequence: int
    last: Command  # which says how long the next tick may be
    awaits_fix: bool
    truth: SavedTruth
    axis: Vector | None
    dose_mev_g: float
    body: _Body | None
    uplink: SavedUplink
    faults: SavedTimeline


class Checkpoint(Struct, frozen=True, kw_only=True):
    scenario: str  # as `identity` gives it
    speed: float | None = None  # the flight app has been set up for it
    mission: SavedMission | None  # None before the first tick
    flight_app: FlightCheckpoint | None
    progress: Progress
    table_bytes: dict[str, int]


class _Envelope(Struct, frozen=True):
    format: int
    crc32: int
    content: bytes


def saved(mission: Mission, last: Command) -> SavedMission:
    """Between two ticks."""
    vehicle, craft, body = mission.vehicle, mission.vehicle.craft, None
    if craft and craft.spin:
        body = _Body(craft.spin, craft.rotors["momentum_n_m_s"].tolist(), craft.peaks._asdict())
    return SavedMission(
        sequence=mission.feed.sequence,
        last=last,
        awaits_fix=mission.feed.tracking.is_waiting,
        truth=mission.truth.saved(),
        axis=vehicle.axis,
        dose_mev_g=vehicle.arrays.dose_mev_g if vehicle.arrays else 0.0,
        body=body,
        uplink=mission.uplink.saved(),
        faults=mission.faults.saved(),
    )


def restore(mission: Mission, state: SavedMission) -> None:
    """Into a mission of the same scenario that has not flown."""
    vehicle = mission.vehicle
    mission.feed.hear(state.last)
    mission.feed.sequence, mission.feed.tracking.is_waiting = state.sequence, state.awaits_fix
    mission.truth.restore(state.truth)
    mission.uplink.restore(state.uplink)
    mission.faults.restore(state.faults)
    vehicle.now, vehicle.axis = mission.truth, state.axis
    if vehicle.arrays:
        vehicle.arrays.dose_mev_g = state.dose_mev_g
    if body := state.body:
        craft = vehicle.with_body()
        craft.spin, craft.peaks = body.spin, craft.peaks._replace(**body.peaks)
        craft.rotors["momentum_n_m_s"] = body.momenta_n_m_s


def identity(scenario: Scenario) -> str:
    """The scenario as TOML, in which each file that it names stands for its content."""
    return to_toml(scenario, lambda path: Path(content_name(path.read_bytes())))


def encoded(checkpoint: Checkpoint) -> bytes:
    content = msgspec.msgpack.encode(checkpoint, enc_hook=lambda number: number.item())
    return msgspec.msgpack.encode(_Envelope(FORMAT, zlib.crc32(content), content))


def read_checkpoint(path: Path, scenario: Scenario) -> Checkpoint:
    """Raises BadInput if it is damaged, or of another scenario."""
    try:
        envelope = msgspec.msgpack.decode(path.read_bytes(), type=_Envelope)
        if envelope.format != FORMAT:
            raise BadInput(f"{path} has format {envelope.format}, and this version reads format {FORMAT}. {_AFRESH}")
        if zlib.crc32(envelope.content) != envelope.crc32:
            raise BadInput(f"{path} fails its checksum. {_AFRESH}")
        checkpoint = msgspec.msgpack.decode(envelope.content, type=Checkpoint)
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}.") from None
    except (msgspec.DecodeError, UnicodeError) as problem:
        raise BadInput(f"{path} is damaged: {problem}. {_AFRESH}") from None
    before, now = (dict(_keys(tomllib.loads(text))) for text in (checkpoint.scenario, identity(scenario)))
    changed = [key for key in before | now if before.get(key) != now.get(key) and key not in _FREE_KEYS]
    if changed:
        raise BadInput(f"{path.parent} holds a soak of another scenario: {', '.join(changed[:5])} changed. {_AFRESH}")
    return checkpoint


def _keys(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        yield from _keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]
