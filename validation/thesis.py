"""The thesis's Tables 4.1 to 4.4, flown by the flight app against the truth, to the thesis's own arrival region.

There are some two hundred flights, so both ends run in this process and nothing is written down. Two of the flights
are repeated through the command line and audited.
"""

from collections.abc import Iterator
from typing import NamedTuple

from groundsim._errors import BadInput
from groundsim._mission.in_process import InProcessPilot
from groundsim._mission.log import NoLog
from groundsim._mission.mission import Mission
from groundsim._run.summary import Summary
from groundsim._scenario.loading import load_scenario
from validation.runs import run
from validation.suite import Table

_TYPES = ("per-rev-1", "per-rev-2")
_TWO_BODY = "ruggiero"  # the bundled scenario that the rows vary
_REGION = ("target.tolerance.a_km=200", "target.tolerance.e=0.004743")
_SHADOW = ("environment.shadow=cylindrical", "environment.sun_direction=[-1,0,0]")
_HALL = "thrust_n=1.16,isp_s=1788"  # four BPT-4000
_ARCJETS = "thrust_n=2.54,isp_s=502"  # ten MR-510
_SWITCHES_KM = (5000, 10000, 15000)


class Start(NamedTuple):
    perigee_km: int  # altitude
    apogee_km: int
    mass_kg: int
    i_deg: float = 0.0

    def __str__(self) -> str:
        return f"{self.perigee_km} x {self.apogee_km}" + (f", {self.i_deg:g} deg" if self.i_deg else "")


# Days by Type I, by Type II and at the orbit-averaged optimum: without shadow (Table 4.1), then with it (Table 4.2).
# Last, the days with each switching altitude (Table 4.4).
_PLANAR = (
    (Start(1000, 1000, 7300), (279.19, 286.11, 276.35), (334.28, 358.20, 345.99), (197.68, 166.07, 128.42)),
    (Start(3000, 3000, 7300), (229.90, 238.87, 227.80), (263.53, 278.69, 271.19), (194.86, 148.95, 123.04)),
    (Start(5000, 5000, 7300), (193.35, 200.99, 191.23), (215.51, 232.83, 221.35), (202.47, 144.44, 121.60)),
    (Start(10000, 10000, 4631), (84.21, 87.29, 81.49), (91.02, 111.16, 90.82), (101.95, 100.04, 66.83)),
    (Start(16000, 16000, 3173), (37.86, 38.69, 35.11), (39.85, 43.96, 38.26), (44.07, 44.07, 44.07)),
    (Start(220, 10000, 7300), (214.46, 227.59, 211.88), (226.52, 251.50, 225.71), (163.62, 134.32, 116.59)),
    (Start(220, 20000, 6716), (164.73, 183.50, 160.85), (169.28, 199.55, 165.93), (135.28, 114.55, 104.30)),
    (Start(220, 30000, 6485), (146.87, 167.31, 138.56), (151.21, 167.30, 141.73), (121.08, 101.44, 94.52)),
    (Start(220, 40000, 5974), (128.10, 149.68, 119.35), (132.74, 138.83, 122.10), (109.09, 94.02, 92.04)),
    (Start(220, 50000, 5640), (118.75, 142.50, 108.58), (120.62, 129.81, 111.47), (101.66, 98.81, 80.81)),
    (Start(4000, 35786, 4314), (78.60, 89.24, 72.45), (80.98, 91.01, 73.86), (77.28, 66.37, 67.50)),
    (Start(6000, 35786, 3873), (65.25, 73.70, 58.65), (66.16, 79.76, 59.71), (70.30, 60.95, 54.72)),
    (Start(8000, 35786, 3559), (53.08, 61.23, 48.51), (54.83, 70.79, 49.34), (59.85, 56.46, 45.11)),
    (Start(10000, 35786, 3319), (45.20, 55.18, 40.60), (45.75, 58.60, 41.26), (53.40, 53.40, 42.01)),
)
# Days by Type II, and at the optimum (Table 4.3).
_INCLINED = (
    (Start(1000, 1000, 8687, 28.5), 462.12, 447.45),
    (Start(2000, 2000, 7085, 28.5), 358.32, 331.60),
    (Start(10000, 35786, 4392, 15.0), 81.56, 73.43),
    (Start(20000, 35786, 3551, 15.0), 55.64, 48.09),
    (Start(30000, 35786, 3130, 15.0), 44.74, 38.70),
    (Start(10000, 35786, 7002, 28.5), 201.50, 176.06),
    (Start(20000, 35786, 5471, 28.5), 147.40, 126.79),
    (Start(30000, 35786, 4784, 28.5), 127.64, 105.70),
)


class Case(NamedTuple):
    start: Start
    law: str
    shadow: bool
    thesis_days: float | None  # None for the re-planner
    optimum_days: float | None
    switch_km: int | None = None

    def __str__(self) -> str:
        return f"{self.start}, {self.law}" + (f", switch at {self.switch_km}" if self.switch_km else "")

    def overrides(self) -> tuple[str, ...]:
        """The perigee lies along +x, in the shadow, and the node line of an inclined orbit along y."""
        start = self.start
        first = f"{{{_ARCJETS},until_perigee_altitude_km={self.switch_km}}}," if self.switch_km else ""
        return (
            f"orbit.perigee_altitude_km={start.perigee_km}",
            f"orbit.apogee_altitude_km={start.apogee_km}",
            f"orbit.i_deg={start.i_deg}",
            f"orbit.raan_deg={90 if start.i_deg else 0}",
            f"orbit.argp_deg={270 if start.i_deg else 0}",
            f"spacecraft.mass_kg={start.mass_kg}",
            f"thrusters=[{first}{{{_HALL}}}]",
            f"guidance.law={self.law}",
            *_REGION,
            *(_SHADOW if self.shadow else ()),
        )

    def judge(self, days: float) -> tuple[str, bool]:
        """The target in words, and whether `days` meets it."""
        optimum = self.optimum_days or 0.0
        if self.thesis_days is None:
            margin = max(0.015 * optimum, 1.0)
            return f"optimum {optimum:.2f} +- {margin:.2f} d", abs(days - optimum) <= margin
        most = 1.05 * max(self.thesis_days, optimum)
        return f"thesis {self.thesis_days:.2f}, at most {most:.2f} d", days <= most


def planar_cases(shadow: bool) -> Iterator[Case]:
    for start, sunlit, shadowed, _ in _PLANAR:
        *published, optimum = shadowed if shadow else sunlit
        for law, days in (*zip(_TYPES, published), ("replan", None)):
            yield Case(start, law, shadow, days, optimum)


def inclined_cases() -> Iterator[Case]:
    """Type I has no figure of its own here, and is held to Type II's."""
    for start, published, optimum in _INCLINED:
        yield from (Case(start, law, True, published, optimum) for law in _TYPES)
        yield Case(start, "replan", True, None, optimum)


def switching_cases() -> Iterator[Case]:
    """The thesis does not say which type flew, so both do."""
    for start, _, _, published in _PLANAR:
        for switch_km, days in zip(_SWITCHES_KM, published):
            yield from (Case(start, law, False, days, None, switch_km) for law in _TYPES)


def fly(case: Case) -> Summary:
    mission = Mission(load_scenario(_TWO_BODY, case.overrides()), InProcessPilot(), NoLog())
    while mission.summary is None:
        mission.step()
    return mission.summary


def measure(title: str, cases: Iterator[Case]) -> int:
    table = Table(title)
    for case in cases:
        try:
            flight = fly(case)
        except BadInput as refusal:
            table.row(str(case), str(refusal), holds=False)
            continue
        target, holds = case.judge(flight.flight_days)
        arrived = flight.outcome == "arrived"
        measured = f"{flight.flight_days:.2f} d, {flight.propellant_kg:.1f} kg" + (
            "" if arrived else f", {flight.reason}"
        )
        table.row(str(case), measured, target, holds and arrived)
    return table.status


def confirm() -> int:
    table = Table("The same through the command line, audited")
    for case in (list(planar_cases(shadow=True))[12], list(inclined_cases())[7]):
        flight, alone = run("fly", _TWO_BODY, *case.overrides()), fly(case).flight_days
        table.row(str(case), str(flight), f"{alone:.2f} d", flight.sound and abs(flight.days - alone) < 0.01)
    return table.status


def main() -> int:
    return (
        measure("Thesis, Table 4.1: planar (altitudes in km)", planar_cases(shadow=False))
        | measure("Thesis, Table 4.2: planar, with shadow", planar_cases(shadow=True))
        | measure("Thesis, Table 4.3: inclined, with shadow", inclined_cases())
        | measure("Thesis, Table 4.4: arcjets, then Hall thrusters", switching_cases())
        | confirm()
    )
