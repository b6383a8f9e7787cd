"""From the search's survivors to the front: each is flown again in full, and those that others beat are dropped."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from flightsw._chemical.targeting import Targeting
from flightsw._guidance.demand import Rules
from flightsw._orbit.vectors import Array
from flightsw.messages import Target
from groundsim._design.batches import SHORTFALL
from groundsim._design.case import Case, Result, result_at
from groundsim._design.genes import CHEMICAL, HYBRID, closed_burns, free_burns, kind_of, rules_of
from groundsim._design.search import Generation, objectives
from groundsim._design.stepped import stepped_transfer

_LEEWAY = 1.005  # on a chemical transfer's time, for the perturbations that the search left out
_DIGITS = (0, 3, 5)  # of seconds, kilograms and power: designs that agree this far are one


@dataclass(frozen=True)
class Point:
    burns: Array
    rules: Rules | None  # of the Q-law; None where the burns reach the target
    result: Result


def front_of(executor: Executor, case: Case, target: Target, last: Generation) -> list[Point]:
    """In order of flight time. Empty if no design arrives."""
    designs = np.unique(last.genes[last.results[:, SHORTFALL] == 0.0], axis=0)
    flown = [*executor.map(partial(_flown, case, target), designs), _cheapest_pair(case, target)]
    return unbeaten([point for point in flown if point and point.result.shortfall == 0.0])


def unbeaten(points: list[Point]) -> list[Point]:
    if not points:
        return []
    costs = objectives(np.array([point.result for point in points]))
    rounded = np.column_stack([column.round(digits) for column, digits in zip(costs.T, _DIGITS)])
    costs, firsts = np.unique(rounded, axis=0, return_index=True)
    return [points[first] for cost, first in zip(costs, firsts) if (costs <= cost).all(axis=1).sum() == 1]


def targeting_of(case: Case, target: Target) -> Targeting:
    chemistry = case.chemistry
    return Targeting(
        case.model, case.start, target, chemistry.exhaust_km_s, chemistry.most_km_s, case.rules.goal.floor_km
    )


def _flown(case: Case, target: Target, genes: Array) -> Point | None:
    kind, now = kind_of(case, genes), targeting_of(case, target)
    if kind == CHEMICAL:
        return _chemical(case, now, closed_burns(case, genes))
    burns, rules = free_burns(case, genes, case.chemistry.burns if kind == HYBRID else 0), rules_of(case, genes)
    passage = now.fly(burns)
    return Point(burns, rules, stepped_transfer(case, rules, passage.end, 0, case.radiation * passage.dose))


def _cheapest_pair(case: Case, target: Target) -> Point | None:
    """This corner of the front is a ridge for the search: between opposite points a Lambert arc has no one plane."""
    now = targeting_of(case, target)
    guess = now.two_burns() if case.chemistry.burns >= 2 else None
    return None if guess is None else _chemical(case, now, guess)


def _chemical(case: Case, now: Targeting, guess: Array) -> Point | None:
    """The cheapest burns that take no longer, on the full onboard model. This takes milliseconds, so all get it."""
    burns = replace(now, deadline_s=max(_LEEWAY * now.fly(guess).end.t_s, 1.0)).cheapest(guess)
    if burns is None:
        return None
    end, _, _, dose = now.fly(burns)
    return Point(burns, None, result_at(case, end.t_s, end.mass_kg, case.radiation * dose, 0.0))
