"""Comparing the solutions and bounds that several runs give for one instance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from artifact.cases import Case
from artifact.records import RunOutcome
from fragvrp.result import Result

TOLERANCE = 1e-6  # relative; that of the status `optimal`

Value = tuple[int, float]  # vehicles, or 0 where they are free; then cost


def minimises_fleet(result: Result) -> bool:
    usual = "cost" if result.problem == "vrptw" else "vehicles"
    return bool(result.provenance.get("objective", usual) == "vehicles")


def solution_value(result: Result) -> Value | None:
    if result.cost is None or result.vehicles is None:
        return None
    return result.vehicles if minimises_fleet(result) else 0, result.cost


def bound_value(result: Result) -> Value:
    """No solution is better than this. Costs are never negative."""
    if result.status == "infeasible":
        return 2**31, math.inf
    vehicles = result.vehicles_bound if minimises_fleet(result) else 0
    return (0, 0.0) if vehicles is None else (vehicles, result.cost_bound or 0.0)


def exceeds(first: Value, second: Value) -> bool:
    if first[0] != second[0]:
        return first[0] > second[0]
    return first[1] > second[1] + TOLERANCE * abs(second[1]) + 1e-12


@dataclass(frozen=True)
class Best:
    """The best solution and the best bound among an instance's runs."""

    solution: Value | None = None
    solution_from: RunOutcome | None = None
    bound: Value = (0, 0.0)
    bound_from: RunOutcome | None = None

    @property
    def proven(self) -> bool:
        return self.solution is not None and not exceeds(self.solution, self.bound)

    @property
    def gap(self) -> float | None:
        """Known only once the number of vehicles is proven."""
        if self.solution is None or self.solution[0] != self.bound[0] or not self.bound[1]:
            return None
        return max(0.0, self.solution[1] / self.bound[1] - 1)


def best_of(outcomes: Iterable[RunOutcome]) -> Best:
    best = Best()
    for outcome in sorted(outcomes, key=lambda outcome: outcome.seconds):
        if outcome.result is None:
            continue
        solution, bound = solution_value(outcome.result), bound_value(outcome.result)
        if solution is not None and (best.solution is None or exceeds(best.solution, solution)):
            best = Best(solution, outcome, best.bound, best.bound_from)
        if best.bound_from is None or bound > best.bound:
            best = Best(best.solution, best.solution_from, bound, outcome)
    return best


def best_by_case(outcomes: Iterable[RunOutcome]) -> dict[Case, Best]:
    cases: dict[Case, list[RunOutcome]] = {}
    for outcome in outcomes:
        cases.setdefault(outcome.case, []).append(outcome)
    return {case: best_of(runs) for case, runs in cases.items()}
