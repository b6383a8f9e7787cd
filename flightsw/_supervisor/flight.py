"""The flight process's work: answer the supervisor's requests with the real flight app."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from flightsw._executive.app import FlightApp
from flightsw._executive.planning.background import BackgroundPlanner
from flightsw._executive.planning.worker import Planner, PlannerWorker
from flightsw._executive.situation import PLANNER_LAW
from flightsw._executive.snapshot import Snapshot
from flightsw._kernels import on_first_compile
from flightsw._link.channel import Channel
from flightsw._link.children import Child
from flightsw._link.session import Session
from flightsw._supervisor.checkpoints import Store
from flightsw._supervisor.exchange import HANG_SWITCH, Crashed, Loaded, Request, Settings
from flightsw._supervisor.keeper import Keeper
from flightsw._supervisor.voice import Voice
from flightsw.laws import Law, load_law
from flightsw.messages import Setup


@dataclass(frozen=True)
class _FlightApps:
    worker: PlannerWorker
    on_wait: Callable[[], None]
    laws: Mapping[str, Law]

    def start(self, setup: Setup) -> FlightApp:
        return FlightApp(setup, self._planner(setup), self.laws)

    def restore(self, setup: Setup, snapshot: Snapshot) -> FlightApp:
        return FlightApp.restore(setup, self._planner(setup), snapshot, self.laws)

    def _planner(self, setup: Setup) -> Planner:
        if setup.guidance.law != PLANNER_LAW:
            self.worker.close()
        return BackgroundPlanner(self.worker, self.on_wait) if setup.pacing else self.worker


def serve(channel: Channel, voice: Voice, settings: Settings, worker: Child | None) -> None:
    """`worker` is the planner's process, if it has been started already."""
    folder = None if settings.state is None else Path(settings.state)
    on_first_compile(voice.compiling)
    try:
        laws = {name: load_law(name) for name in settings.laws}
    except ValueError as refusal:
        voice.say(Loaded(str(refusal)))
        return
    voice.say(Loaded())
    requests = msgspec.msgpack.Decoder(Request)
    with PlannerWorker(
        on_compile=voice.compiling,
        on_wait=voice.waiting,
        started=worker,
        hang_switch=folder / HANG_SWITCH if folder and settings.launched else None,
    ) as planner:
        store = Store(folder, durable=not settings.launched) if folder else None
        keeper = Keeper(Session(_FlightApps(planner, voice.waiting, laws)), store)
        while True:
            request = requests.decode(channel.receive())
            try:
                voice.say(keeper.answer(request))
            except Exception as error:
                voice.say(Crashed(repr(error)))
                raise
