"""`groundsim replay`: play a recording to the flight code, and say where it first differs."""

import sys
from collections.abc import Iterable, Iterator
from glob import escape
from pathlib import Path

from flightsw.laws import Law, load_law
from flightsw.messages import Actuate, Command, Message, Sense, Setup, Tick
from groundsim._errors import BadInput
from groundsim._replay.reading import Recorded
from groundsim._scenario.attachments import law_file
from groundsim._truth.constants import DAY_S


def replay_run(folder: Path) -> bool:
    """Print what was found. True if every recorded command came out again. Raises BadInput."""
    recorded = Recorded(folder)
    setup, law_names = _survey(recorded, folder)

    from groundsim._replay.player import Player  # numba is slow to import, and bad input need not wait for it

    try:
        player = Player(setup, {name: _law(name, folder) for name in law_names})
    except ValueError as refusal:
        raise BadInput(f"{folder} cannot be replayed: {refusal}") from None
    count, days = 0, 0.0
    for request, answer in _exchanges(recorded):
        difference, where = None, ""
        if isinstance(request, Tick) and isinstance(answer, Command):
            difference, where = player.compare(request, answer), f"tick {request.sequence}"
            count, days = count + 1, answer.profile.t_s[-1] / DAY_S
        elif isinstance(request, Sense) and isinstance(answer, Actuate):
            difference, where = player.compare_step(request, answer), f"attitude step {request.step}"
        if difference:
            print(
                f"groundsim: the replay differs at {where} (day {request.t_s / DAY_S:.4f}), "
                f"in {difference.field}:\n  recorded  {difference.recorded!r}\n  replayed  {difference.replayed!r}",
                file=sys.stderr,
            )
            return False
    print(f"Replayed {count} ticks, to day {days:.2f}: every command is as recorded.")
    if recorded.cut_short:
        print("The recording was cut short, and was read up to the cut.")
    return True


def _survey(recorded: Recorded, folder: Path) -> tuple[Setup, set[str]]:
    """One pass over it all, which finds any damage before the replay starts: the set-up and the users' laws."""
    setup, names, commands = None, set[str](), 0
    for message in recorded:
        if isinstance(message, Setup):
            setup = setup or message
            names.add(message.guidance.law)
        elif isinstance(message, Tick):
            names.update(order.law for order in message.orders if order.law)
        commands += isinstance(message, Command)
    if setup is None or commands == 0:
        cause = "was cut short before its first whole chunk" if recorded.cut_short else "holds no answered tick"
        raise BadInput(f"the recording of {folder} {cause}, so there is nothing to replay.")
    return setup, {name for name in names if ":" in name}


def _exchanges(messages: Iterable[Message]) -> Iterator[tuple[Tick | Sense, Command | Actuate]]:
    """Each tick, and each step of attitude control, with its first answer. In a paced flight the two overlap."""
    tick = sense = None
    for message in messages:
        if isinstance(message, Tick):
            tick = message
        elif isinstance(message, Sense):
            sense = message
        elif isinstance(message, Command) and tick and message.sequence == tick.sequence:
            yield tick, message
            tick = None
        elif isinstance(message, Actuate) and sense and message.step == sense.step:
            yield sense, message
            sense = None


def _law(name: str, folder: Path) -> Law:
    """A law's file as it is now, or the run's copy of it if it has gone."""
    file = law_file(name)
    if file and not file.is_file() and len(copies := list(folder.glob(f"inputs/*/{escape(file.name)}"))) == 1:
        return load_law(f"{copies[0]}:{name.rpartition(':')[2]}")
    return load_law(name)
