"""The ground's part in a soak: it refuels the spacecraft, orders each transfer, and lets the faults loose."""

from collections.abc import Mapping

from flightsw.messages import Event, Replan
from groundsim._faults.drawing import ALL, WITHOUT_RESTARTS, applicable, draw_faults
from groundsim._mission.mission import Mission
from groundsim._scenario.faults import KINDS
from groundsim._scenario.schema import Instruction, Scenario, day_to_s, given
from groundsim._scenario.soak import Soak
from groundsim._soak.folder import SoakFolder
from groundsim._soak.itinerary import Itinerary, home_of
from groundsim._soak.progress import Coast, Progress, Transfer
from groundsim._soak.tables import TransferRow
from groundsim._truth.constants import DAY_S, EARTH_RADIUS_KM

_MIXES = {"no-restarts": WITHOUT_RESTARTS, "all": ALL, "none": ()}
_DRAWN_AHEAD_DAYS = 20.0  # longer than any tick
_PERIGEE_KEPT = 0.85  # of its altitude at arrival
_STALLING = ("ground_link_loss", "od_outage", "gnss_outage")


class Dispatcher:
    def __init__(
        self, scenario: Scenario, soak: Soak, mission: Mission, progress: Progress, folder: SoakFolder
    ) -> None:
        self._scenario, self._soak, self._mission = scenario, soak, mission
        self._progress, self._folder = progress, folder
        self._itinerary = Itinerary(scenario, soak)
        self._kinds = applicable(_MIXES[soak.fault_mix], scenario)

    @property
    def is_in_first_round(self) -> bool:
        return self._itinerary.is_in_first_round(self._progress.transfer.number + bool(self._progress.coast))

    def before_tick(self) -> None:
        mission, progress = self._mission, self._progress
        if progress.faults_drawn_day < mission.days + _DRAWN_AHEAD_DAYS:
            span = progress.faults_drawn_day, progress.faults_drawn_day + 2.0 * _DRAWN_AHEAD_DAYS
            for fault in draw_faults(self._scenario.seed, self._kinds, self._soak.faults_per_year, *span):
                mission.faults.add(fault)
            progress.faults_drawn_day = span[1]
        if coast := progress.coast:
            if mission.t_s >= coast.until_s or _perigee_km(mission.vehicle.state()) < coast.lowest_perigee_km:
                self._depart()
        elif (hold_s := progress.transfer.hold_s) and mission.t_s >= hold_s[0]:
            progress.transfer.hold_s = None
            mission.uplink.add(Instruction(kind="inhibit", day=mission.days))
            at_day = mission.days + (hold_s[1] - hold_s[0]) / DAY_S
            mission.uplink.add(Instruction(kind="resume", day=mission.days, at_day=at_day))

    def count_faults(self, events: list[Event]) -> None:
        progress = self._progress
        for event in events:
            if (kind := event.name.removeprefix("fault ")) in KINDS:
                progress.faults[kind] = progress.faults.get(kind, 0) + 1
                progress.transfer.faults += 1

    def after_tick(self, span_s: float, replans: list[Replan]) -> str:
        """Why the soak cannot go on; empty if it can."""
        mission, progress, transfer = self._mission, self._progress, self._progress.transfer
        if progress.coast or not span_s:
            return ""
        transfer.replans += len(replans)
        transfer.planner_cpu_s += sum(replan.cpu_s for replan in replans)
        if not (mission.faults.has(*_STALLING) or "inhibited" in progress.books.idle):
            transfer.working_s += span_s * min(mission.truth.thrust_factor, 1.0)
        if transfer.order and (receipt := mission.uplink.receipts.get(transfer.order)):
            transfer.order = None
            if receipt.result == "refused":
                return f"transfer {transfer.number} ({transfer.kind}) was refused: {receipt.reason}"
        if transfer.order is None and "arrived" in progress.books.idle:
            self._arrive(progress.books.idle["arrived"])
        elif transfer.working_s > transfer.allowed_s:
            days = transfer.allowed_s / DAY_S
            return f"transfer {transfer.number} ({transfer.kind}) has not arrived after {days:.0f} days of sound thrust"
        return ""

    def close_transfer(self, outcome: str, t_s: float) -> None:
        transfer, now = self._progress.transfer, self._mission.vehicle.now
        target = transfer.target
        row = TransferRow(
            number=transfer.number,
            kind=transfer.kind,
            start_day=transfer.start_s / DAY_S,
            end_day=t_s / DAY_S,
            outcome=outcome,
            a_km=target.a_km,
            e=target.e,
            i_deg=target.i_deg,
            longitude_deg=target.longitude_deg,
            propellant_kg=transfer.start_kg - now.mass_kg,
            delta_v_km_s=now.delta_v_km_s - transfer.start_km_s,
            refuelled_kg=transfer.refuelled_kg,
            replans=transfer.replans,
            planner_cpu_s=transfer.planner_cpu_s,
            faults=transfer.faults,
        )
        self._folder.transfers.add(row)
        took = f"after {row.end_day - row.start_day:.1f} days and {row.propellant_kg:.2f} kg"
        refuelled = f" (refuelled with {row.refuelled_kg:.2f} kg before it)" if row.refuelled_kg else ""
        self._folder.news.append(f"transfer {row.number}, {row.kind}: {outcome} {took}{refuelled}")

    def _arrive(self, t_s: float) -> None:
        mission, progress, state = self._mission, self._progress, self._mission.vehicle.state()
        self.close_transfer("arrived", t_s)
        progress.arrivals += 1
        progress.home = progress.home or home_of(mission.uplink.target, state)
        until_s = t_s + self._itinerary.coast_days(progress.transfer.number) * DAY_S
        progress.coast = Coast(until_s=until_s, lowest_perigee_km=_PERIGEE_KEPT * _perigee_km(state))

    def _depart(self) -> None:
        mission, progress, truth = self._mission, self._progress, self._mission.truth
        t_s, number, added_kg = mission.t_s, progress.transfer.number + 1, truth.refuel()
        thrust_n = given(self._scenario.thrusters[truth.engine].thrust_n) * max(truth.power_fraction, 0.01)
        home, push_km_s2 = progress.home or self._scenario.target, 1e-3 * thrust_n / truth.mass_kg
        leg = self._itinerary.leg(number, home, mission.vehicle.state(), push_km_s2)
        progress.coast, progress.books.reported = None, []
        progress.transfer = Transfer(
            number=number,
            kind=leg.kind,
            start_s=t_s,
            target=leg.target,
            order=mission.uplink.add(Instruction(kind="set_target", day=mission.days, target=leg.target)),
            allowed_s=day_to_s(leg.allowed_days),
            hold_s=leg.hold and (t_s + leg.hold[0] * DAY_S, t_s + leg.hold[1] * DAY_S),
            refuelled_kg=added_kg,
            start_kg=truth.mass_kg,
            start_km_s=truth.delta_v_km_s,
        )
        elements = ", ".join(f"{name} {value:g}" for name, value in leg.target.elements().items())
        for name, cause in (
            ("refuelled", f"the simulator has added {added_kg:.2f} kg, which fills the tank"),
            (f"transfer {number}", f"{leg.kind} to {elements}"),
        ):
            self._folder.add_event(Event(t_s=t_s, severity="info", name=name, cause=cause))


def _perigee_km(state: Mapping[str, float]) -> float:
    return state["a_km"] * (1.0 - state["e"]) - EARTH_RADIUS_KM
