"""Column generation, and the steps that strengthen its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from fragvrp.arrays import Floats, Ragged
from fragvrp.master.cuts import separate
from fragvrp.master.duals import Bound, Lens
from fragvrp.master.master import Master
from fragvrp.master.neighbourhoods import forbid_cycles
from fragvrp.master.pricing import EXACT, RESOURCES_ONLY, Labeller, Runaway
from fragvrp.master.stabilisation import Box

ROUTES_PER_ROUND = 100
MAX_MEMORY = 24  # requests remembered at one vertex
CHEAP_WORK = 300_000  # exact pricing this quick needs no heuristic before it


class ColumnGeneration:
    """Keeps `bound`, the best that exact pricing has proven for the master's graph and fleet."""

    def __init__(
        self, master: Master, labeller: Labeller, box: Box, bound: Bound | None = None
    ) -> None:
        self.master, self.labeller, self.box, self.bound = master, labeller, box, bound
        self.work = {EXACT: 0, RESOURCES_ONLY: 0}  # of the last pricing of each kind
        self.on_bound: Callable[[float], None] = lambda value: None

    @property
    def value(self) -> float:
        return self.bound.value if self.bound else -math.inf

    @property
    def exact_work(self) -> int:
        return self.work[EXACT]

    def solve(self, enough: Callable[[], bool]) -> None:
        """Generate columns until none is left, or until the bound is `enough`."""
        master = self.master
        master.confine(*self.box.sides)
        while not enough():
            if len(master.paths) > 4 * (rows := len(master.solution.duals)) + 400:
                master.trim(2 * rows + 200)
            if not self._iterate():
                break
        self.box = self.box.settled()

    def estimate(self, iterations: int) -> float:
        """The master's value after a few rounds of heuristic pricing. It proves nothing."""
        self.master.confine(*self.box.sides)
        for _ in range(iterations):
            if not self._iterate((RESOURCES_ONLY,)):
                break
        return self.master.solution.value

    def _iterate(self, modes: Sequence[int] | None = None) -> bool:
        """Price, cheaply first. Returns False if that finds no way to improve the master."""
        master = self.master
        point, binding = master.solution.duals, master.uses_artificials
        if modes is None:
            exact, rough = self.work[EXACT], self.work[RESOURCES_ONLY]
            direct = rough > 0 and exact < max(CHEAP_WORK, 1.5 * rough)
            direct = direct or (master.graph.has_forks and not len(master.cuts))
            modes = (EXACT,) if direct else (RESOURCES_ONLY, EXACT)
        for mode in modes:
            try:
                added, value = self._price(point, mode)
            except Runaway as cycle:
                master.remember(forbid_cycles(master.remembers, cycle.graph, cycle.paths, math.inf))
                return True
            # A wide box that still binds hints at infeasibility, which only exact pricing proves.
            if added or (binding and (mode == EXACT or self.box.width < 1)):
                box = self.box.after(point, value, stuck=not added)
                if box is not self.box:
                    self.box = box
                    master.confine(*box.sides)
                return True
        self.box = self.box.after(point, self.value + 1e-9, stuck=False)
        return False

    def _price(self, point: Floats, mode: int) -> tuple[int, float]:
        """Add the improving routes found. Returns their number and the Lagrangian bound, which is
        only an estimate unless pricing is exact.
        """
        master = self.master
        duals = master.duals(point)
        before = self.labeller.work
        paths, costs = self.labeller.price(master.graph, duals, mode, ROUTES_PER_ROUND)
        self.work[mode] = self.labeller.work - before + 1
        bound = master.bound(duals, float(costs.min(initial=0.0)))
        if mode == EXACT and bound.value > self.value:
            self.bound = bound
            self.on_bound(bound.value)
        return master.add_routes(paths, improving=True), bound.value

    def forbid_cycles(self) -> bool:
        """Grow the ng-memory against the solution's cycles. Returns whether it grew."""
        master = self.master
        grown = forbid_cycles(master.remembers, master.graph, master.support[0], MAX_MEMORY)
        if np.array_equal(grown, master.remembers):
            return False
        master.remember(grown)
        return True

    def add_cuts(self, sizes: Sequence[int], count: int, *, by_edge: bool) -> bool:
        """One round of separation, and of growing the ng-memory. Returns whether it found any."""
        master = self.master
        paths, values = master.support
        cuts = separate(master.graph, paths, values, sizes, count, master.budget)
        grown = forbid_cycles(master.remembers, master.graph, paths, MAX_MEMORY)
        master.drop_slack_cuts()
        if len(cuts):
            master.add_cuts(cuts.remembering(master.graph, paths, by_edge=by_edge))
        if grew := not np.array_equal(grown, master.remembers):
            master.remember(grown)
        return grew or len(cuts) > 0

    def fix_arcs(self, cutoff: float) -> Lens | None:
        """Remove for good the arcs that no solution within the cutoff can use (Theorem 2).

        Where the gap is so wide that this is dear, it would remove little, and is left undone.
        """
        assert self.bound is not None
        lens = self.labeller.cheap_lens(self.master.graph, self.bound, cutoff)
        if lens is not None:
            self.master.restrict(lens.graph.keep(np.isfinite(lens.backward.through())))
        return lens

    def integer_solution(self) -> Ragged | None:
        paths, values = self.master.support
        whole = not self.master.uses_artificials and np.all(np.abs(values - 1) < 1e-6)
        return paths if whole else None
