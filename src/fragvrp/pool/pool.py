"""Branch-and-cut over the whole routes that CERE leaves once it has absorbed every node.

Pricing is then mere inspection, and each bound kills routes by their reduced cost. Branching on
whether two requests share a route (Ryan and Foster) does far better than a MIP solver's on one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fragvrp.master.borders import Atlas, Borders
from fragvrp.master.cuts import separate
from fragvrp.model.arrays import Bools
from fragvrp.model.settings import CUT_SIZES
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.relaxation import Relaxation
from fragvrp.network.solve import solve_by_ddd
from fragvrp.state.run import Run

FRACTIONAL = 1e-4
CUTS_PER_ROUND, MAX_CUTS = 40, 200
TAILING_OFF = 0.04, 0.1  # a round is slow if it closes less of the gap: at the top, and below
FEW_ROUTES = 500  # not worth cutting
CANDIDATES, PAIRS_PER_REGION, PIVOTS = 8, 3, 25

Pair = tuple[int, int]


class Pool:
    """What all the nodes of one search share."""

    def __init__(self, run: Run, problem: FragmentProblem, atlas: Atlas) -> None:
        self.run, self.problem, self.atlas = run, problem, atlas
        self.covers = problem.graph.covers(problem.fragments.paths)
        self.serves = np.zeros((problem.graph.requests, len(self.covers)), bool)
        self.serves[self.covers.values, self.covers.owners] = True
        self.scores: dict[Pair, float] = {}

    def top(self, bound: float, borders: Borders | None = None) -> PoolNode:
        formulation = self.problem.formulate(self.run.budget)
        assert len(formulation.cost) == len(self.covers)
        order = np.argsort(self.problem.starts.reduced_cost, kind="stable")
        first = order[: 3 * len(formulation.lower) + 200]
        lp = Relaxation(formulation, first, 2 * self.run.cutoff + 1000, self.run.budget)
        if borders:
            self.confine(lp, borders)
        return PoolNode(self, lp, bound)

    def confine(self, lp: Relaxation, borders: Borders) -> Relaxation:
        paths = self.problem.fragments.paths.take(lp.ids)
        entries = csr_array(borders.coefficients(self.problem.graph, paths))
        lp.add_cuts(entries, borders.limits, lasting=True)
        return lp

    def search(self, nodes: int, borders: Borders | None) -> None:
        """Look for a solution, depth first, within a few nodes."""
        waiting = [self.top(-math.inf, borders)]
        for _ in range(nodes):
            if waiting:
                waiting += waiting.pop().process(proving=False)


@dataclass(frozen=True)
class PoolNode:
    pool: Pool
    lp: Relaxation  # its rows are the requests, the fleet, then the cuts
    bound: float
    depth: int = 0

    @property
    def priority(self) -> float:
        return self.bound

    def process(self, *, proving: bool = True) -> list[PoolNode]:
        """Close the node, or return its children, the more promising last."""
        run, lp = self.pool.run, self.lp
        if self.bound > run.cutoff or not self._strengthen(proving):
            return []
        run.count("mip_nodes")
        sides = self._split_fleet() or self._split_pair(CANDIDATES if proving else 3)
        if not sides and proving:  # rounding leaves the bound just short
            routes = self.pool.problem.keep(lp.ids[lp.alive])
            solve_by_ddd(run, routes, lambda bound: None)
        bound = max(self.bound, lp.bound)
        return [replace(self, lp=side, bound=bound, depth=self.depth + 1) for side in sides]

    def _strengthen(self, proving: bool) -> bool:
        """Solve, with cuts while they pay. Returns whether the node is still open."""
        run, lp, problem = self.pool.run, self.lp, self.pool.problem
        first_cut, before = problem.graph.requests + 1, -math.inf
        patience = 1 if self.depth or not proving else 2
        while True:
            lp.solve(run.cutoff)
            used = np.flatnonzero(lp.values > FRACTIONAL)
            if lp.feasible and np.all(lp.values[used] > 1 - FRACTIONAL):
                run.offer_paths(problem.graph, problem.fragments.paths.take(lp.ids[used]))
            if max(0.0, lp.bound) > run.cutoff:
                return False
            lp.compact()
            slack = (lp.slacks > 1e-6) & (np.arange(len(lp.slacks)) >= first_cut) & ~lp.lasting
            if slack.sum() > 5:
                lp.remove_rows(slack)
            gap = min(run.cutoff - before, 0.02 * abs(lp.bound))
            patience -= lp.bound - before <= TAILING_OFF[bool(self.depth)] * gap
            room = min(CUTS_PER_ROUND, first_cut + MAX_CUTS - len(lp.slacks))
            if (
                not patience
                or room < 5
                or (self.depth and (not proving or lp.alive.sum() < FEW_ROUTES))
            ):
                return True
            before, used = lp.bound, np.flatnonzero(lp.values > FRACTIONAL)
            paths = problem.fragments.paths.take(lp.ids)
            graph, budget = problem.graph, run.budget
            cuts = separate(graph, paths.take(used), lp.values[used], CUT_SIZES, room, budget)
            if not len(cuts):
                return True
            lp.add_cuts(cuts.coefficients(graph, paths, budget, limited=False), cuts.limits)

    def _split_fleet(self) -> list[Relaxation]:
        lp, row = self.lp, self.pool.problem.graph.requests
        total = lp.values.sum()
        if not lp.feasible or not 0.01 < total % 1 < 0.99:
            return []
        few, many = (lp.without(np.zeros(len(lp.ids), bool)) for _ in range(2))
        few.limit_row(row, lp.lower[row], math.floor(total))
        many.limit_row(row, math.ceil(total), lp.upper[row])
        return [few, many] if total % 1 > 0.5 else [many, few]

    def _split_pair(self, candidates: int) -> list[Relaxation]:
        pool, lp = self.pool, self.lp
        present, cutoff = pool.serves[:, lp.ids[lp.present]], pool.run.cutoff
        best, choice = -math.inf, None
        for pair in self._pairs(candidates * (2 if self.depth < 2 else 1)):
            values = [lp.estimate_without(lost, PIVOTS) for lost in _losses(present, pair)]
            score = self._score(values)
            relative = score / self._score([cutoff])
            pool.scores[pair] = (relative + pool.scores.get(pair, relative)) / 2
            if score > best:
                best, choice = score, (pair, values[0] < values[1])
        if choice is None:
            return []
        if sides := self._split_border(math.ceil(candidates / PAIRS_PER_REGION), best):
            return sides
        losses = _losses(pool.serves[list(choice[0])][:, lp.ids], (0, 1))
        return [lp.without(lost) for lost in (losses[::-1] if choice[1] else losses)]

    def _split_border(self, count: int, rival: float) -> list[Relaxation]:
        """On the best of a few regions, if that scores more than the `rival`."""
        pool, lp = self.pool, self.lp
        if not lp.feasible or not count:
            return []
        graph, paths = pool.problem.graph, pool.problem.fragments.paths.take(lp.ids[lp.present])
        used, choice = np.flatnonzero(lp.values[lp.present] > 1e-9), []
        for region in pool.atlas.regions(
            graph, paths.take(used), lp.values[lp.present][used], count
        ):
            sides = Borders.sides(*region)
            values = [
                lp.estimate_with(side.coefficients(graph, paths), side.limits[0], PIVOTS)
                for side in sides
            ]
            if (score := self._score(values)) > rival:
                rival, choice = score, list(sides[::-1] if values[0] < values[1] else sides)
        return [pool.confine(lp.without(np.zeros(len(lp.ids), bool)), side) for side in choice]

    def _score(self, values: list[float]) -> float:
        """The product of the sides' gains in the bound, each counted up to the cutoff."""
        bound, cutoff = self.lp.bound, self.pool.run.cutoff
        least = 1e-6 * abs(bound) + 1e-9
        return math.prod(max(least, min(value, cutoff) - bound) for value in values)

    def _pairs(self, count: int) -> list[Pair]:
        """Requests that share a route only in part. Those that did well alternate with new ones."""
        lp, scores = self.lp, self.pool.scores
        used = np.flatnonzero((lp.values > FRACTIONAL) & lp.alive)
        serves = self.pool.serves[:, lp.ids[used]]
        shared = (serves * lp.values[used]) @ serves.T
        distance = np.triu(np.minimum(shared, shared.diagonal()[:, None] - shared), 1)
        first, second = np.nonzero(distance > FRACTIONAL)
        weight = np.abs(lp.duals[: len(serves)]) + 1e-9
        worth = distance[first, second] * np.sqrt(weight[first] * weight[second])
        order = np.argsort(-worth, kind="stable")
        pairs = list(zip(first[order].tolist(), second[order].tolist(), strict=True))
        known = sorted(
            (p for p in pairs if p in scores and distance[p] > 0.15), key=lambda p: -scores[p]
        )
        chosen: dict[bytes, Pair] = {}
        for most, ranked in (
            (count // 2, known),
            (count, [p for p in pairs if p not in scores] + pairs),
        ):
            for pair in ranked:
                if len(chosen) >= most:
                    break
                chosen.setdefault((serves[pair[0]] & serves[pair[1]]).tobytes(), pair)
        return list(chosen.values())


def _losses(serves: Bools, pair: Pair) -> tuple[Bools, Bools]:
    """The routes lost if the two requests share none, and those lost if they share one."""
    first, second = serves[pair[0]], serves[pair[1]]
    return first & second, first ^ second
