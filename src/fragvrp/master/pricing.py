"""The pricing problem, in levels from cheap to exact, and the labels that FL needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from fragvrp import _kernels
from fragvrp._kernels import Labels
from fragvrp.errors import SolverError, TooLarge
from fragvrp.master.duals import Bound, Duals, Lens
from fragvrp.master.neighbourhoods import forbid_cycles
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import BACKWARD, FORWARD, MAX_LOAD_LEVELS, StateGraph
from fragvrp.runtime.budget import Budget

# RESOURCES_ONLY lets a label dominate whatever it remembers, and HASTY makes light of its cuts, so
# these may miss routes. ONE_CLOCK leaves the second clock out: its labels serve as bounds only.
EXACT, RESOURCES_ONLY, ONE_CLOCK, HASTY = range(4)
MAX_LABELS = 200_000_000
CHEAP_LABELS, CHEAP_FACTOR = 60_000, 8
CHEAP_LENS = 5_000_000  # work
THREAD_WORK = 100_000  # less than this is not worth a second thread
WORK_PER_ARC = 50  # a first guess at exact pricing


class Runaway(SolverError):
    """Labels went round a cycle that takes next to no time. The ng-memory must forbid it."""

    def __init__(self, graph: StateGraph, paths: Ragged) -> None:
        super().__init__("labelling met a cycle without end")
        self.graph, self.paths = graph, paths


class Labeller:
    """Runs the passes of labelling, and keeps the two directions in balance."""

    def __init__(self, budget: Budget, threads: int = 1, middle: float = 0.5) -> None:
        self.budget, self.threads = budget, threads
        self.middles = [middle] * 4  # by mode: where the directions meet, as a share of the day
        self.work = self._last_work = self._last_labels = self._next_lens = 0
        self._cap = MAX_LABELS
        self._cycles_without_memory = False

    def price(
        self, graph: StateGraph, duals: Duals, mode: int, count: int
    ) -> tuple[Ragged, Floats]:
        """Routes of negative reduced cost, and those costs. With EXACT, the best is among them."""
        prices, middle, began = duals.prices(graph), self._middle(graph, mode), self.work
        ahead, behind = self._bounds(graph, duals, 0.0) if graph.has_forks else ([], [])
        forward = self._label(graph, prices, FORWARD, mode, behind, 0.0, middle)
        backward = self._label(graph, prices, BACKWARD, mode, ahead, 0.0, -middle - 1)
        self._last_work = self.work - began
        if mode == EXACT:
            self._last_labels = len(forward) + len(backward)
        lead = (forward.work - backward.work) / (forward.work + backward.work + 1)
        self.middles[mode] = min(0.95, max(0.05, self.middles[mode] - 0.05 * lead))
        return _kernels.join(forward, backward, 0.0, count, self._team(graph, 0.0), self.budget)

    def twin(self) -> Labeller:
        """One for another thread, starting from what this one has learnt."""
        other = copy(self)
        other.middles = list(self.middles)
        return other

    def cheap_lens(self, graph: StateGraph, bound: Bound, cutoff: float) -> Lens | None:
        """As `lens`, but None if that takes far more labels than pricing did."""
        self._cap = max(CHEAP_LABELS, CHEAP_FACTOR * self._last_labels, len(graph.arcs))
        began = self.work
        try:
            return self.lens(graph, bound, cutoff)
        except TooLarge:
            return None
        finally:
            self._cap, self._next_lens = MAX_LABELS, 2 * self.work - began - CHEAP_LENS

    @property
    def lens_is_due(self) -> bool:
        """Whether pricing has since taken as much work as the last lens did."""
        return self.work >= self._next_lens

    def lens(self, graph: StateGraph, bound: Bound, cutoff: float) -> Lens:
        """All forward and backward labels that the routes of a solution within the cutoff need."""
        duals, gap = bound.duals, cutoff - bound.value + 10 * bound.duals.rounding
        while True:
            try:
                return Lens(graph, *self._within(graph, duals, gap), gap)
            except Runaway as runaway:  # more memory only raises reduced costs
                grown = forbid_cycles(duals.remembers, graph, runaway.paths, math.inf)
                duals = replace(duals, remembers=grown)

    def _within(self, graph: StateGraph, duals: Duals, gap: float) -> tuple[Labels, Labels]:
        """Each pass is pruned by the best completions known by then. Labels of different states
        never dominate one another, so none is lost that a fragment could join.
        """
        prices = duals.prices(graph)
        ahead, behind = self._bounds(graph, duals, gap)
        if len(duals.cuts):
            late = -self._middle(graph, EXACT) - 1
            behind.insert(0, self._label(graph, prices, BACKWARD, EXACT, ahead, gap, late))
        forward = self._label(graph, prices, FORWARD, EXACT, behind, gap)
        ahead.clear()
        behind.clear()
        return forward, self._label(graph, prices, BACKWARD, EXACT, [forward], gap)

    def _bounds(
        self, graph: StateGraph, duals: Duals, limit: float
    ) -> tuple[list[Labels], list[Labels]]:
        """Forward and backward labels of a relaxation with no cuts, and at best no memory."""
        loose = duals.without_cuts()
        if graph.has_forks and not self._cycles_without_memory:
            loose = replace(loose, remembers=np.zeros_like(duals.remembers))
        prices = loose.prices(graph)
        few_loads = graph.capacity < MAX_LOAD_LEVELS * graph.lightest < math.inf
        by_load = None
        if graph.has_forks and duals.counts_load and few_loads:
            team = self._team(graph, 0.0)
            by_load = _kernels.load_bounds(prices, FORWARD, graph.lightest, team, self.budget)
        rough = [] if by_load is None else [by_load]
        try:
            behind = [self._label(graph, prices, BACKWARD, ONE_CLOCK, rough, limit)]
            return [self._label(graph, prices, FORWARD, ONE_CLOCK, behind, limit)], behind
        except Runaway:
            if loose.remembers is duals.remembers:
                raise
            self._cycles_without_memory = True
            return self._bounds(graph, duals, limit)

    def _middle(self, graph: StateGraph, mode: int) -> float:
        first, last = graph.busy_times
        return float(np.floor(first + self.middles[mode] * (last - first)))

    def _team(self, graph: StateGraph, limit: float) -> int:
        """The threads for the next pass. One within a gap takes far more work than pricing does."""
        work = max(self._last_work, WORK_PER_ARC * len(graph.arcs)) * (CHEAP_FACTOR if limit else 1)
        return self.budget.share(self.threads) if work >= THREAD_WORK else 1

    def _label(
        self,
        graph: StateGraph,
        prices: _kernels.Prices,
        direction: int,
        mode: int,
        bounds: Sequence[Labels],
        limit: float,
        horizon: float = math.inf,
    ) -> Labels:
        cap = int(min(self._cap, self.budget.memory / (40 * prices.stride)))
        team = self._team(graph, limit)
        labels = _kernels.label(
            prices, direction, mode, horizon, bounds, limit, cap, team, self.budget
        )
        self.work += labels.work
        if len(path := labels.runaway()):
            raise Runaway(graph, Ragged.of([path]))
        return labels
