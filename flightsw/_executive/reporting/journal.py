"""What one command will report. Modes change only here, so that no change goes unreported."""

from dataclasses import dataclass, field

from flightsw._executive.memory import Memory
from flightsw._executive.modes import TRANSITIONS, Trigger
from flightsw.messages import Event, MeanPath, Outlook, Receipt, Replan, Severity, Vector


@dataclass
class Journal:
    memory: Memory
    events: list[Event] = field(default_factory=list)
    replans: list[Replan] = field(default_factory=list)
    receipts: list[Receipt] = field(default_factory=list)
    impulse_km_s: Vector | None = None  # a chemical burn, which ends the command
    outlook: Outlook | None = None  # beyond the stretch that was last shaped
    reference: MeanPath | None = None  # of a plan that was accepted
    next_impulse: tuple[float, float] | None = None  # time and size of the coming chemical burn
    plan_is_late: bool = False
    plan_is_dropped: bool = False
    asked: bool = False  # for a plan

    def report(self, t_s: float, severity: Severity, name: str, cause: str) -> None:
        self.events.append(Event(t_s=t_s, severity=severity, name=name, cause=cause))

    def change_mode(self, t_s: float, trigger: Trigger, cause: str) -> None:
        memory = self.memory
        if (memory.mode, trigger) not in TRANSITIONS:
            return
        mode, severity = TRANSITIONS[memory.mode, trigger]
        self.report(t_s, severity, f"{memory.mode} -> {mode}", cause)
        memory.mode, memory.entered_s = mode, t_s
        if trigger in (Trigger.MISSION_LOST, Trigger.ORBIT_LOST):
            memory.outcome, memory.reason = "failed", cause
