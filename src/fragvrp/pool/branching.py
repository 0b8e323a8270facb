"""A pool's LP as the strong brancher sees it.

Branching on whether two requests share a route (Ryan and Foster) does far better on a pool than a
MIP solver's branching on single routes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from fragvrp.model.arrays import Bools, Indices
from fragvrp.model.cutsets import Cutsets
from fragvrp.model.decisions import (
    Candidate,
    CutsetDecision,
    Decision,
    FleetDecision,
    PairDecision,
    on_fleet,
    on_pair,
)
from fragvrp.model.fleet import Fleet
from fragvrp.model.parameters import BranchingParameters
from fragvrp.model.tolerances import FLOW, FRACTIONAL
from fragvrp.network.relaxation import Relaxation
from fragvrp.pool.enumeration import RoutePool
from fragvrp.tree.strong_branching import BranchingHistory


class PoolBranching:
    """A `Branchable`, where its methods are described."""

    def __init__(
        self, pool: RoutePool, lp: Relaxation, fleet: Fleet, parameters: BranchingParameters
    ) -> None:
        self._pool, self._lp, self._fleet, self._parameters = pool, lp, fleet, parameters
        self._present = pool.problem.columns.take(lp.ids[lp.present])
        self.value = lp.bound

    def candidates(self, history: BranchingHistory, depth: int) -> Iterator[Candidate]:
        """A fractional fleet has no rival. Otherwise come pairs, and then a few cutsets."""
        lp, parameters, total = self._lp, self._parameters, self._lp.values.sum()
        if lp.feasible and FRACTIONAL < total % 1 < 1 - FRACTIONAL:
            yield on_fleet(self._fleet, math.floor(total))
            return
        pairs = self._pairs(history, parameters.candidates * (2 if depth < 2 else 1))
        yield from pairs
        if pairs and lp.feasible:
            values = lp.values[lp.present]
            used = np.flatnonzero(values > 1e-9)
            yield from self._pool.sets.candidates(
                self._present.take(used), values[used], parameters.regions
            )

    def estimate(self, decision: Decision) -> float:
        lp, pivots = self._lp, self._parameters.pivots
        if isinstance(decision, FleetDecision):
            return lp.estimate_within("fleet", decision.fleet.least, decision.fleet.most, pivots)
        if isinstance(decision, CutsetDecision):
            row = Cutsets.of(decision, self._pool.problem.graph.vertices)
            return lp.estimate_with(row.coefficients(self._present), row.limits[0], pivots)
        return lp.estimate_without(_lost(self._pool, lp.ids[lp.present], decision), pivots)

    def child(self, decision: Decision) -> Relaxation:
        return obeying(self._pool, self._lp, decision)

    def evaluate(self, child: Relaxation) -> float:
        child.solve(math.inf)
        return child.bound

    def _pairs(self, history: BranchingHistory, count: int) -> list[Candidate]:
        """Requests that share a route only in part. Those that did well alternate with new ones."""
        lp = self._lp
        scores = {c.key: score for c, score in history.scores.copy().items() if c.kind == "pair"}
        used = np.flatnonzero((lp.values > FLOW) & lp.alive)
        serves = self._pool.serves[:, lp.ids[used]]
        shared = (serves * lp.values[used]) @ serves.T
        distance = np.triu(np.minimum(shared, shared.diagonal()[:, None] - shared), 1)
        first, second = np.nonzero(distance > FLOW)
        weight = np.abs(lp.duals[lp.rows("requests")]) + 1e-9
        worth = distance[first, second] * np.sqrt(weight[first] * weight[second])
        order = np.argsort(-worth, kind="stable")
        pairs = list(zip(first[order].tolist(), second[order].tolist(), strict=True))
        known = sorted(
            (p for p in pairs if p in scores and distance[p] > 0.15), key=lambda p: -scores[p]
        )
        fresh = [pair for pair in pairs if pair not in scores] + pairs
        chosen: dict[bytes, tuple[int, int]] = {}  # by the routes that serve both
        for most, ranked in ((count // 2, known), (count, fresh)):
            for pair in ranked:
                if len(chosen) >= most:
                    break
                chosen.setdefault((serves[pair[0]] & serves[pair[1]]).tobytes(), pair)
        return [on_pair(*pair) for pair in chosen.values()]


def obeying(pool: RoutePool, lp: Relaxation, decision: Decision) -> Relaxation:
    """A copy of the LP, under one more decision."""
    lp = lp.without(_lost(pool, lp.ids, decision))
    if isinstance(decision, FleetDecision):
        lp.set_row("fleet", decision.fleet.least, decision.fleet.most)
    elif isinstance(decision, CutsetDecision):
        row = Cutsets.of(decision, pool.problem.graph.vertices)
        lp.add_rows(
            "cutsets", csr_array(row.coefficients(pool.problem.columns.take(lp.ids))), row.limits
        )
    return lp


def _lost(pool: RoutePool, routes: Indices, decision: Decision) -> Bools:
    """Which of these routes the decision rules out."""
    if not isinstance(decision, PairDecision):
        return np.zeros(len(routes), bool)
    first, second = (pool.serves[request][routes] for request in (decision.first, decision.second))
    lost: Bools = first ^ second if decision.together else first & second
    return lost
