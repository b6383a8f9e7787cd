"""What the supervisor and the flight process say to each other."""

from msgspec import Struct

from flightsw._supervisor.checkpoints import Checkpoint
from flightsw.messages import Answer, Restart, Sense, Setup, Tick

HANG_SWITCH = "hang-planner"
"""While a launched app's state folder has a file of this name, its planner is frozen as it is given a request."""


class Settings(Struct, frozen=True):
    laws: list[str] = []
    state: str | None = None  # the checkpoints' folder
    launched: bool = False  # the folder is then scratch, and ends with the flight
    early_planner: bool = False  # its process starts before a set-up asks for it
    attitude_only: bool = False


class Request(Struct, frozen=True):
    message: Setup | Tick | Sense
    restarts: list[Restart]  # that no command has listed yet
    spare: Checkpoint | None = None  # for a new process: the checkpoint of the last answer that went out


class Reply(Struct, frozen=True, tag=True):
    answer: Answer
    checkpoint: Checkpoint | None = None  # if it is news to the supervisor; an empty bulk means the same as before


class Loaded(Struct, frozen=True, tag=True):
    """The process has imported its code, or says why a user's law cannot be."""

    refusal: str = ""


class Working(Struct, frozen=True, tag=True):
    """The process is compiling, or is waiting for its planner."""

    compiling: bool = False


class Crashed(Struct, frozen=True, tag=True):
    error: str


Word = Reply | Loaded | Working | Crashed
