"""Column generation, and the steps that strengthen its bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragvrp.master.core import Core
from fragvrp.master.cuts import separate
from fragvrp.master.duals import Bound, Fleet, Lens
from fragvrp.master.master import Master
from fragvrp.master.neighbourhoods import forbid_cycles
from fragvrp.master.pricing import EXACT, HASTY, RESOURCES_ONLY, WORK_PER_ARC, Labeller, Runaway
from fragvrp.master.stabilisation import Box, Smoother
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import StateGraph

ROUTES_PER_ROUND = 100
FEW_ROUTES = 10  # at smoothed duals, fewer than this call for a dearer kind of pricing too
MAX_MEMORY = 24  # requests remembered at one vertex
CHEAP_WORK = 300_000  # pricing this quick needs no rougher kind before it
CORE_WORK, CORE_ROUTES = 2_000_000, 1000  # dearer pricing than this feeds the core so many routes


class ColumnGeneration:
    """Keeps `bound`, the best that exact pricing has proven for the master's graph and fleet."""

    def __init__(self, master: Master, labeller: Labeller, box: Box) -> None:
        self.master, self.labeller, self.box = master, labeller, box
        self.max_memory = MAX_MEMORY
        self.singles_never_forget = False  # whether a cut on one request has full memory
        self.core = Core(labeller)
        self.bound: Bound | None = None
        self.hope = -math.inf  # the best Lagrangian value in this solve, by any kind of pricing
        self.work = dict.fromkeys((RESOURCES_ONLY, HASTY, EXACT), 0)  # of each kind's last pricing
        self.work[EXACT] = WORK_PER_ARC * len(master.graph.arcs) + 1
        self.overloads_allowed = 0  # exact pricing ignores load until that has misled it so often
        self.on_bound: Callable[[float], None] = lambda value: None

    def child(self, graph: StateGraph, fleet: Fleet) -> ColumnGeneration:
        """For a subgraph or a narrower fleet, where the bound and its duals still hold."""
        child = ColumnGeneration(self.master.copy(graph, fleet), self.labeller.twin(), self.box)
        child.bound, child.work = self.bound, dict(self.work)
        child.overloads_allowed = self.overloads_allowed
        return child

    @property
    def value(self) -> float:
        return self.bound.value if self.bound else -math.inf

    @property
    def exact_work(self) -> int:
        return self.work[EXACT]

    def solve(self, enough: Callable[[], bool], *, exact: bool = True) -> None:
        """Generate columns until none is left, or until the bound is `enough`.

        Unless `exact`, dear kinds of pricing are left out, and the bound may stay behind.
        """
        master = self.master
        master.confine(*self.box.sides)
        self.hope = -math.inf
        smoother = Smoother()
        smooths = not master.graph.has_forks  # there a second pricing costs more than it saves
        while not enough():
            if len(master.paths) > 3 * (rows := len(master.solution.duals)) + 300:
                master.trim(2 * rows + 50)
            modes = self._modes()
            modes = modes if exact else modes[:-1] or modes
            point = smoother.point(master.solution.duals) if smooths else None
            if point is not None and self._price_smoothed(point, modes):
                continue
            if not self._iterate(modes):
                break
        self.box = self.box.settled()

    def estimate(self, iterations: int) -> float:
        """The master's value after a few rounds of the cheapest pricing. It proves nothing."""
        self.master.confine(*self.box.sides)
        for _ in range(iterations):
            if not self._iterate(self._modes()[:1]):
                break
        return self.master.solution.value

    def _modes(self) -> list[int]:
        """The kinds of pricing, from cheap to exact, without those that would save little."""
        master, work = self.master, self.work
        if master.graph.has_forks and not len(master.cuts):
            return [EXACT]  # the completion bounds take most of the time
        modes = [EXACT]
        for mode in (HASTY, RESOURCES_ONLY) if len(master.cuts) else (RESOURCES_ONLY,):
            dearer = work[modes[0]] if self.bound else 0  # far from the optimum it may be any size
            if not dearer or dearer > max(CHEAP_WORK, 2 * work[mode]):
                modes.insert(0, mode)
        return modes

    def _iterate(self, modes: Sequence[int]) -> bool:
        """Price, cheaply first. Returns False if that finds no way to improve the master."""
        master = self.master
        point, binding = master.solution.duals, master.uses_artificials
        for mode in modes:
            try:
                if self.work[mode] > CORE_WORK and self._price_core(point, mode):
                    return True
                added, value = self._price(point, mode)
            except Runaway as cycle:
                master.remember(forbid_cycles(master.remembers, cycle.graph, cycle.paths, math.inf))
                return True
            if mode == modes[-1]:
                self.hope = max(self.hope, value)
            # A wide box that still binds hints at infeasibility, which only exact pricing proves.
            if added or (binding and (mode == EXACT or self.box.width < 1)):
                box = self.box.after(point, value, stuck=not added)
                if box is not self.box:
                    self.box = box
                    master.confine(*box.sides)
                return True
        self.box = self.box.after(point, value + 1e-9, stuck=False)
        return False

    def _price_smoothed(self, point: Floats, modes: Sequence[int]) -> bool:
        """Whether pricing at duals other than the master's own gave the master a better route."""
        total = 0
        with suppress(Runaway):  # a cycle is forbidden only if the master's own duals meet it
            for mode in modes:
                if total < FEW_ROUTES and self.work[mode] > CORE_WORK:
                    total += self._price_core(point, mode)
                if total < FEW_ROUTES:
                    added, value = self._price(point, mode)
                    total += added
                    if mode == modes[-1]:
                        self.hope = max(self.hope, value)
        return total > 0

    def _price_core(self, point: Floats, mode: int) -> int:
        master = self.master
        duals = replace(master.duals(point), counts_load=not self.overloads_allowed)
        paths = self.core.price(master.graph, duals, mode, ROUTES_PER_ROUND)
        return master.add_routes(master.graph.held(paths), improving=True)

    def _price(self, point: Floats, mode: int) -> tuple[int, float]:
        """Add the improving routes found. Returns their number and the Lagrangian bound, which is
        only an estimate unless pricing is exact.
        """
        master = self.master
        relaxed = self.overloads_allowed > 0
        duals = replace(master.duals(point), counts_load=not relaxed)
        before = self.labeller.work
        dear = self.work[mode] > CORE_WORK
        count = CORE_ROUTES if dear else ROUTES_PER_ROUND
        paths, costs = self.labeller.price(master.graph, duals, mode, count)
        self.work[mode] = self.labeller.work - before + 1
        if self.bound is None and mode != EXACT:  # the first guess may be far too low
            self.work[EXACT] = max(self.work[EXACT], 3 * self.work[mode])
        if dear:
            self.core.add(master.graph, paths + master.paths)
        bound = master.bound(duals, float(costs.min(initial=0.0)))
        if mode == EXACT and bound.value > self.value:
            self.bound = bound
            self.on_bound(bound.value)
        held = master.graph.holds(paths)
        added = master.add_routes(
            paths.take(np.flatnonzero(held)[:ROUTES_PER_ROUND]), improving=True
        )
        if relaxed and not added and not held.all():
            allowed, self.overloads_allowed = self.overloads_allowed - 1, 0
            added, value = self._price(point, mode)
            self.overloads_allowed = allowed
            return added, value
        return added, bound.value

    def forbid_cycles(self) -> bool:
        """Grow the ng-memory against the solution's cycles. Returns whether it grew."""
        master = self.master
        grown = forbid_cycles(master.remembers, master.graph, master.support[0], self.max_memory)
        if np.array_equal(grown, master.remembers):
            return False
        master.remember(grown)
        return True

    def add_cuts(self, sizes: Sequence[int], count: int, *, by_edge: bool) -> bool:
        """One round of separation, and of growing the ng-memory. Returns whether it found any."""
        master = self.master
        paths, values = master.support
        cuts = separate(master.graph, paths, values, sizes, count, master.budget)
        grown = forbid_cycles(master.remembers, master.graph, paths, self.max_memory)
        master.drop_slack_cuts()
        if len(cuts):
            cuts = cuts.remembering(master.graph, paths, by_edge=by_edge)
            if self.singles_never_forget:
                everywhere = np.arange(master.graph.vertices, dtype=np.int32)
                single = cuts.members.lengths == 1
                memory = (everywhere if single[i] else cuts.memory[i] for i in range(len(cuts)))
                cuts = replace(cuts, memory=Ragged.of(memory))
            master.add_cuts(cuts)
        if grew := not np.array_equal(grown, master.remembers):
            master.remember(grown)
        return grew or len(cuts) > 0

    def fix_arcs(self, cutoff: float) -> Lens | None:
        """Remove for good the arcs, and their times, that no solution within the cutoff can use.

        Where the gap is so wide that this is dear, it would remove little, and is left undone.
        """
        assert self.bound is not None
        lens = self.labeller.cheap_lens(self.master.graph, self.bound, cutoff)
        if lens is not None:
            self.master.restrict(lens.narrowed_graph())
        return lens

    def integer_solution(self) -> Ragged | None:
        paths, values = self.master.support
        whole = not self.master.uses_artificials and np.all(np.abs(values - 1) < 1e-6)
        return paths if whole else None
