"""The master problem as the strong brancher sees it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fragvrp.master.candidates import open_candidates
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.arrays import Bools
from fragvrp.model.columns import Columns
from fragvrp.model.cutsets import Cutsets
from fragvrp.model.decisions import (
    Candidate,
    CutsetDecision,
    Decision,
    EdgeDecision,
    FleetDecision,
    ForkDecision,
    TimeDecision,
)
from fragvrp.pricing.pricer import LegDetails
from fragvrp.tree.strong_branching import BranchingHistory


class MasterBranching:
    """A `Branchable`, where its methods are described."""

    def __init__(self, generation: ColumnGeneration) -> None:
        self._generation, master = generation, generation.master
        self._parameters = generation.context.parameters.hybrid.branching
        master.drop_slack_cuts()
        master.trim(2 * len(master.solution.duals))
        self.value = master.solution.value
        self._details = generation.pricer.leg_details(master.columns)

    def candidates(self, history: BranchingHistory, depth: int) -> Iterator[Candidate]:
        """Known good ones alternate with new ones, of each kind in proportion to its wins."""
        kinds = open_candidates(self._generation, self._parameters.regions)
        turn = {c: (rank + 0.5) / history.wins[c.kind] for k in kinds for rank, c in enumerate(k)}
        fresh = sorted(turn, key=lambda c: (c.kind != "fleet", turn[c]))
        known = sorted((c for c in fresh if c in history.scores), key=lambda c: -history.scores[c])
        place = {c: 2.0 * rank for rank, c in enumerate(known)}
        place |= {c: rank + 0.5 for rank, c in enumerate(c for c in fresh if c not in place)}
        flow, overlap = self._generation.master.values, self._parameters.overlap
        count = self._parameters.candidates * (3 if depth == 0 else 2 if depth < 3 else 1)
        tried: list[list[Bools]] = []
        for candidate in sorted(place, key=lambda c: (c.kind != self._parameters.prefer, place[c])):
            if len(tried) == count:
                return
            lost = [self._lost(decision) for decision in candidate.branches]
            if candidate.kind == "fleet" or not any(
                flow @ (lost[0] & a | lost[1] & b) > overlap * (flow @ (lost[0] | lost[1]))
                for a, b in tried
            ):
                tried.append(lost)
                yield candidate

    def estimate(self, decision: Decision) -> float:
        master, pivots = self._generation.master, self._parameters.pivots
        if isinstance(decision, CutsetDecision):
            return master.value_with(Cutsets.of(decision, master.vertices), pivots)
        if isinstance(decision, FleetDecision):
            fleet = decision.fleet
            return master.lp.estimate_within(
                "fleet", fleet.least, fleet.most, master.budget, pivots
            )
        return master.value_without(self._lost(decision), pivots)

    def child(self, decision: Decision) -> ColumnGeneration:
        return self._generation.child(decision)

    def evaluate(self, child: ColumnGeneration) -> float:
        return child.estimate(self._parameters.pricing_rounds)

    def _lost(self, decision: Decision) -> Bools:
        master = self._generation.master
        return ruled_out(decision, master.columns, self._details, master.vertices - 1)


def ruled_out(decision: Decision, columns: Columns, details: LegDetails, end: int) -> Bools:
    """Which routes a decision rules out, as far as their legs show. `end` is the end depot."""
    legs = columns.legs
    if isinstance(decision, EdgeDecision | ForkDecision):
        return columns.with_any(
            decision.forbids(legs.origin, legs.target, legs.is_fork, legs.flown, end)
        )
    if isinstance(decision, TimeDecision):
        outside = (details.earliest > decision.last) | (details.latest < decision.first)
        return columns.with_any(~legs.is_fork & (legs.target == decision.vertex) & outside)
    return np.zeros(len(columns), bool)
