"""Steps 1 and 2 under the protocol `paper`: the root as the paper solved it.

There is no ng-memory beyond 2-cycles and no arc is fixed, so neither the bound nor the first guess
at the optimal cost depends on how good our heuristic's solutions are.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragvrp.algorithms.paper.tuned_root import TunedRoot
from fragvrp.errors import SolverError
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.fleet import VEHICLE
from fragvrp.pricing.duals import Bound
from fragvrp.pricing.pricer import Pricer
from fragvrp.solvers import choose
from fragvrp.solvers.mip import MipModel
from fragvrp.tree.cut_loop import CutLoop


class PublishedRoot(TunedRoot):
    def solve_fleet(self, generation: ColumnGeneration) -> None:
        """Cuts are added only while the known solution has more vehicles than the bound."""
        bounds = self.bounds

        def known() -> float:
            own = len(bounds.incumbent.routes) if bounds.incumbent else bounds.max_vehicles + 1
            return self.context.settings.known_vehicles or own

        generation.solve(self.fleet_is_decided)
        if not self.fleet_is_decided():
            self.heuristic.search(self.heuristic.parameters.fresh_effort)
        if not self.fleet_is_decided() and self.context.paper.cut_rounds == math.inf:
            self.cut_fleet(
                generation, lambda: known() > bounds.fleet.most, lambda: known() * VEHICLE
            )

    def bound_cost(
        self, whole: Pricer, fleet_bound: Bound | None
    ) -> tuple[ColumnGeneration, float] | None:
        generation, loop = self.start_on_cost(whole), self.cut_loop()
        generation.master.generated = []

        def solve() -> float | None:
            is_open = self.converge(generation)
            self.note(generation, loop.rounds)
            return generation.value if is_open else None

        def target(before: float) -> float:
            return self._known_cost() if self._known_cost() < math.inf else before + self.psi()

        if not loop.run(solve, lambda: self.add_cuts(generation, loop), target):
            return None
        guess = min(generation.value + self.psi(), max(generation.value, self._known_cost()))
        if self.context.settings.known_cost is None:
            with self.context.monitor.stage("heuristic"):
                guess = self._restricted_optimum(generation, guess)
        self.context.monitor.note(first_guess=guess / self.bounds.scale)
        self.heuristic.after_first_bound(generation)
        self.heuristic.before_fragments(generation)
        self.note(generation, loop.rounds)
        return (generation, guess) if generation.value <= self.bounds.cutoff else None

    def cut_loop(self) -> CutLoop:
        """Nor does dear pricing cut a stated number of rounds short."""
        loop = super().cut_loop()
        if self.context.paper.cut_rounds < math.inf:
            loop.parameters = replace(loop.parameters, max_work=math.inf)
        return loop

    def fleet_is_attained(self) -> bool:
        known = self.context.settings.known_vehicles
        return self.bounds.has_solution if known is None else known <= self.bounds.fleet.most

    def _known_cost(self) -> float:
        """The published cost, if its solution has the fleet in question."""
        settings, bounds = self.context.settings, self.bounds
        if settings.known_cost is None or (settings.known_vehicles or 0) > bounds.fleet.most:
            return math.inf
        return settings.known_cost * bounds.scale

    def _restricted_optimum(self, generation: ColumnGeneration, ceiling: float) -> float:
        """The paper's z_RMP, or `ceiling` if that is less: the best solution among the routes that
        pricing has generated. A limit on the MIP's nodes keeps this short and repeatable.
        """
        master, budget = generation.master, self.context.budget
        visits = (found.visits[i] for found in master.generated or () for i in range(len(found)))
        columns = generation.pricer.columns(Ragged.of({v.tobytes(): v for v in visits}.values()))
        cost, entries = master.coefficients(columns)
        useful = cost - entries @ master.solution.duals <= ceiling - generation.value
        serves = entries[:, master.lp.rows("requests")]
        rows = np.flatnonzero(useful & (serves.sum(axis=1) == (serves > 0).sum(axis=1)))
        model = MipModel(
            cost[rows], entries[rows].T.tocsc(), master.lp.lower, master.lp.upper, useful[rows]
        )
        best = ceiling

        def keep(values: Floats) -> bool:
            nonlocal best
            best = float(model.cost @ values)
            self.bounds.offer(columns.take(rows[values > 0.5]).routes())
            return False

        with suppress(SolverError):  # any guess is valid
            nodes = self.parameters.restricted_nodes
            choose("highs", lazy=False).solve(
                model, budget, cutoff=ceiling, on_solution=keep, node_limit=nodes
            )
        budget.check()
        return max(generation.value, best)
