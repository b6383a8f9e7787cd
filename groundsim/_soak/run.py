"""A soak under way: one mission that stays after each arrival, with its dispatcher, its watch and its sampler."""

import time
from pathlib import Path

from msgspec.structs import replace

from flightsw._supervisor.checkpoints import Store
from flightsw.messages import Event
from groundsim._errors import LinkFailure
from groundsim._link.client import FlightLink
from groundsim._link.launched import LaunchedApp
from groundsim._mission.mission import Mission
from groundsim._realtime.mission import PacedMission
from groundsim._scenario.schema import Scenario, day_to_s
from groundsim._scenario.soak import YEAR_DAYS, Soak
from groundsim._soak.checkpoint import CHECKPOINT, Checkpoint, encoded, identity, restore, saved
from groundsim._soak.dispatcher import Dispatcher
from groundsim._soak.folder import SoakFolder
from groundsim._soak.processes import total_cpu_s
from groundsim._soak.progress import Books, Progress, Transfer
from groundsim._soak.sampler import Sampler
from groundsim._soak.tables import SampleRow
from groundsim._soak.trends import trends_of
from groundsim._soak.verdict import Finding, SoakSummary, findings, outcome_of, write_verdict
from groundsim._soak.watch import Watch

_CHECKPOINT_S = 2.0  # of the wall clock: about the most work that a kill can lose
_SAMPLES, _LONGEST_SAMPLE_DAYS = 200, 10.0
_LASTING = "the flight lasts"


class SoakRun:
    """Call `step` until the mission has a summary, and then `conclude`."""

    def __init__(
        self,
        scenario: Scenario,
        soak: Soak,
        link: FlightLink,
        path: Path,
        checkpoint: Checkpoint | None,
        speed: float | None,
    ) -> None:
        days = soak.years * YEAR_DAYS
        self._scenario, self._soak, self._identity = scenario, soak, identity(scenario)
        if not isinstance(link.app, LaunchedApp):
            raise ValueError("a soak needs a flight app on this machine, to measure it")
        self._app, self._speed = link.app, speed
        self.progress = progress = checkpoint.progress if checkpoint else _at_the_epoch(scenario)
        self._folder = folder = SoakFolder(path, scenario, soak, checkpoint.table_bytes if checkpoint else {})
        flown = replace(scenario, simulation=replace(scenario.simulation, stop_days=days, max_days=days))
        paced = PacedMission(flown, link, folder, speed, stays=True) if speed else None
        self.mission = mission = paced or Mission(flown, link, folder, stays=True)
        if checkpoint:
            self._resume(checkpoint)
        self._dispatcher = Dispatcher(scenario, soak, mission, progress, folder)
        self._watch, self._sampler = Watch(scenario, mission, progress, folder), Sampler(lambda: self._app.pid)
        link.taps += [self._sampler.tap, self._watch.tap, folder.recording.add]
        folder.row_taps.append(self._watch.add_rows)
        self._sample_days = min(days / _SAMPLES, _LONGEST_SAMPLE_DAYS)
        self._clocks_s = time.monotonic(), 0.0
        self._save()

    def step(self) -> list[str]:
        """Returns the news: what has arrived, and what has failed."""
        mission, start_days, start_s = self.mission, self.mission.days, self.mission.t_s
        self._dispatcher.before_tick()
        self._watch.follow_ring()
        mission.step()
        if mission.interrupted:
            return []  # in the middle of a tick, so the last checkpoint stands
        events, replans = self._folder.take()
        self._dispatcher.count_faults(events)
        self._watch.after_tick()
        self.progress.ticks += 1
        if cause := self._dispatcher.after_tick(mission.t_s - start_s, replans):
            self._watch.fail("due time", cause)
            if mission.summary is None:
                mission.end("failed", cause)
        if mission.summary is None:
            with self._sampler.untimed():
                if mission.days // self._sample_days > start_days // self._sample_days:
                    self._sample()
                if time.monotonic() - self._saved_s >= _CHECKPOINT_S:
                    self._save()
        news, self._folder.news = self._folder.news, []
        return news

    def stop(self, reason: str) -> None:
        """Between two ticks, so that nothing has to be flown again."""
        self._save()
        self.mission.interrupted = True
        self.mission.end("stopped", reason)

    def conclude(self) -> SoakSummary:
        """A soak that has run its course, or has failed, leaves no checkpoint."""
        mission, progress, folder, ending = self.mission, self.progress, self._folder, self._ending()
        self._watch.check_limits()
        self._read_clocks()
        if progress.coast is None:
            self._dispatcher.close_transfer("failed" if ending.result == "failed" else "unfinished", mission.t_s)
        checks = list(findings(self._scenario, progress))
        trends = list(trends_of(folder.samples.rows(), folder.transfers.rows(), self._soak))
        outcome, reason = outcome_of(ending, checks, trends)
        now = mission.vehicle.now
        summary = SoakSummary(
            outcome=outcome,
            reason=reason,
            years_asked=self._soak.years,
            years=mission.days / YEAR_DAYS,
            ticks=progress.ticks,
            transfers=progress.arrivals,
            propellant_kg=self._scenario.spacecraft.mass_kg + now.refuelled_kg - now.mass_kg,
            refuelled_kg=now.refuelled_kg,
            delta_v_km_s=now.delta_v_km_s,
            fault_mix=self._soak.fault_mix,
            faults=dict(sorted(progress.faults.items())),
            restarts=progress.books.restarts,
            resumes=progress.resumes,
            violations=sum(count for count, _ in progress.books.failures.values()),
            checks=checks,
            trends=trends,
            wall_s=progress.wall_s,
            cpu_s=progress.cpu_s,
            timing=mission.timekeeper.timing() if isinstance(mission, PacedMission) else None,
        )
        summary = write_verdict(folder, summary, ending)
        if mission.summary and not mission.interrupted:
            (folder.path / CHECKPOINT).unlink(missing_ok=True)
        return summary

    def _ending(self) -> Finding:
        mission, day = self.mission, f"on day {self.mission.days:.2f}"
        if mission.summary is None or mission.interrupted:
            return Finding(_LASTING, "skipped", f"{mission.summary.reason if mission.summary else 'left'} {day}")
        if mission.summary.outcome == "failed":
            return Finding(_LASTING, "failed", f"{day}, {mission.summary.reason.rstrip('.')}")
        return Finding(_LASTING, "passed", f"it flew {mission.days:.2f} days")

    def _sample(self) -> None:
        mission, progress, state = self.mission, self.progress, self.mission.vehicle.state()
        self._watch.check_limits()
        self._read_clocks()
        row = SampleRow(
            day=mission.days,
            life=progress.books.restarts + 1,
            transfer=progress.transfer.number,
            first_round=int(self._dispatcher.is_in_first_round),
            disk_mb=self._folder.size_mb,
            a_km=state["a_km"],
            e=state["e"],
            i_deg=state["i_deg"],
            mass_kg=state["mass_kg"],
            **self._sampler.sample(),
        )
        self._folder.samples.add(row)
        self._watch.note_planner(row.planner_pid)

    def _save(self) -> None:
        if not self._watch.is_settled:
            return
        last, self._saved_s = self._watch.last_command, time.monotonic()
        flight_app = self._store().load()[0] if last else None
        if self.mission.feed.sequence and flight_app is None:  # just resumed, or a full disk: the last one stands
            return
        self._watch.check_limits()
        self._read_clocks()
        checkpoint = Checkpoint(
            scenario=self._identity,
            speed=self._speed,
            mission=saved(self.mission, last) if last else None,
            flight_app=flight_app,
            progress=self.progress,
            table_bytes=self._folder.mark(),
        )
        self._folder.write(CHECKPOINT, encoded(checkpoint))

    def _resume(self, checkpoint: Checkpoint) -> None:
        if checkpoint.mission is None or checkpoint.flight_app is None:
            return
        try:
            self._store().save(checkpoint.flight_app)
        except OSError as error:
            raise LinkFailure(f"cannot hand the flight app its checkpoint: {error.strerror}.") from None
        restore(self.mission, checkpoint.mission)
        self.progress.resumes.append(self.mission.days)
        cause = "from its last checkpoint, with new processes"
        self._folder.add_event(Event(t_s=self.mission.t_s, severity="warning", name="soak resumed", cause=cause))

    def _store(self) -> Store:
        if self._app.state is None:
            raise LinkFailure("the flight app could make no temporary folder, which a soak needs.")
        return Store(self._app.state, durable=False)

    def _read_clocks(self) -> None:
        (wall_s, cpu_s), self._clocks_s = self._clocks_s, (time.monotonic(), total_cpu_s(self._app.pid))
        self.progress.wall_s += self._clocks_s[0] - wall_s
        self.progress.cpu_s += max(self._clocks_s[1] - cpu_s, 0.0)


def _at_the_epoch(scenario: Scenario) -> Progress:
    mass_kg = scenario.spacecraft.mass_kg
    first = Transfer(target=scenario.target, allowed_s=day_to_s(scenario.simulation.max_days), start_kg=mass_kg)
    return Progress(transfer=first, books=Books(mass_kg=mass_kg))
