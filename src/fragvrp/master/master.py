"""The restricted master problem: the routes and cuts so far, as a linear program."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from fragvrp import _kernels
from fragvrp.master.borders import Atlas, Borders
from fragvrp.master.cuts import Cuts
from fragvrp.master.duals import Bound, Duals, Fleet
from fragvrp.master.neighbourhoods import first_memory, forbidden
from fragvrp.model.arrays import Bools, Floats, Ragged
from fragvrp.model.graph import StateGraph
from fragvrp.runtime.budget import Budget
from fragvrp.solvers.lp import LinearProgram, Solution

VEHICLE = 1000.0  # what a route costs while the fleet is minimised
POSITIVE = 1e-7


class Master:
    """Rows: the requests, the fleet, the borders, the cuts. Columns: the artificials, then the
    routes. With no `fleet`, it minimises the number of routes.

    Artificials can meet every row, so the LP is feasible. None can exceed the fleet, so it is
    bounded.
    """

    def __init__(self, graph: StateGraph, fleet: Fleet | None, budget: Budget) -> None:
        n = graph.requests
        self.graph, self.fleet, self.budget = graph, fleet, budget
        self.remembers = first_memory(graph)
        self.paths = Ragged.of([])
        self.generated: list[Ragged] | None = None  # if a list, it gets all that pricing adds
        self.cuts = Cuts.none()
        self.borders, self.atlas = Borders.none(graph.vertices), Atlas(graph)
        self.first_cut, self.first_route = n + 1, 2 * n + 1
        least, most = (fleet.least, fleet.most) if fleet else (0, n)
        self.lp = LinearProgram(np.append(np.ones(n), least), np.append(np.ones(n), most))
        unit = eye_array(n + 1, format="csr")
        self.lp.add_columns(
            np.full(self.first_route, VEHICLE), csr_array(vstack([unit, -unit[:n]]))
        )
        self._solution: Solution | None = None

    def copy(self, graph: StateGraph, fleet: Fleet) -> Master:
        """A master for a subgraph, with the routes that are left and all the cuts."""
        other = copy(self)
        other.fleet, other.lp, other._solution = fleet, self.lp.copy(), None
        other.lp.set_row(graph.requests, fleet.least, fleet.most)
        other.restrict(graph)
        return other

    @property
    def solution(self) -> Solution:
        if self._solution is None:
            self._solution = self.lp.solve(self.budget)
        return self._solution

    @property
    def support(self) -> tuple[Ragged, Floats]:
        """The routes that the solution uses, and their values."""
        values = self.solution.values[self.first_route :]
        used = np.flatnonzero(values > POSITIVE)
        return self.paths.take(used), values[used]

    @property
    def uses_artificials(self) -> bool:
        return bool(self.solution.values[: self.first_route].sum() > POSITIVE)

    def confine(self, lower: Floats, upper: Floats) -> None:
        """Price the artificials so that the duals of the requests and the fleet keep to a box."""
        self.lp.set_costs(np.arange(self.first_route), np.concatenate([upper, -lower[:-1]]))
        self._solution = None

    def duals(self, point: Floats) -> Duals:
        """A vector with one entry a row, in the form that pricing takes."""
        n = self.graph.requests
        active = np.flatnonzero(point[self.first_cut :] < -POSITIVE)
        tolls = -point[n + 1 : self.first_cut]
        return Duals(
            cost_weight=1.0 if self.fleet else 0.0,
            requests=point[:n].copy(),
            fleet=float(point[n]) - (0.0 if self.fleet else VEHICLE),
            cuts=self.cuts.take(active),
            penalties=-point[self.first_cut + active],
            remembers=self.remembers,
            borders=self.borders.where(tolls > POSITIVE) if self.borders else None,
            tolls=tolls[tolls > POSITIVE],
        )

    def bound(self, duals: Duals, least_reduced_cost: float) -> Bound:
        if self.fleet:
            return Bound.on_cost(duals, least_reduced_cost, self.fleet)
        return Bound.on_fleet(duals, least_reduced_cost, VEHICLE)

    def columns(self, paths: Ragged) -> tuple[Floats, csr_array]:
        """The routes' costs, and their coefficients with one row a route."""
        cost = paths.sums(self.graph.arcs.cost) if self.fleet else np.full(len(paths), VEHICLE)
        n = self.graph.requests
        covers = self.graph.covers(paths)
        cuts = _kernels.cut_coefficients(self.graph.kernel, self.cuts, paths, True, self.budget)
        width = self.first_cut + len(self.cuts)
        borders = self.borders.coefficients(self.graph, paths).astype(np.int64)
        crossed = np.arange(len(paths))[:, None] * width + np.arange(n + 1, self.first_cut)
        places = (
            np.repeat(crossed.ravel(), borders.ravel()),
            covers.owners * width + covers.values,
            np.arange(len(paths)) * width + n,
            cuts.owners * width + self.first_cut + cuts.values,
        )
        keys, counts = np.unique(np.concatenate(places), return_counts=True)
        starts = np.searchsorted(keys, np.arange(len(paths) + 1) * width)
        entries = counts.astype(np.float64), keys % width, starts
        return cost, csr_array(entries, shape=(len(paths), width))

    def add_routes(self, paths: Ragged, *, improving: bool = False) -> int:
        """Add the routes, or only those that can improve the solution, and return how many."""
        if not len(paths):
            return 0
        cost, entries = self.columns(paths)
        if improving:
            noise = 1e-6 + 1e-12 * np.abs(self.solution.duals).max()
            useful = np.flatnonzero(cost - entries @ self.solution.duals < -noise)
            if not len(useful):
                return 0
            if len(useful) < len(paths):
                paths, cost, entries = paths.take(useful), cost[useful], entries[useful]
            if self.generated is not None:
                self.generated.append(paths)
        self.lp.add_columns(cost, entries)
        self.paths += paths
        self._solution = None
        return len(paths)

    def remove_routes(self, unwanted: Bools) -> None:
        """The LP would lose its basis with a basic column, so those are pivoted out first."""
        if not unwanted.any():
            return
        columns = self.first_route + np.flatnonzero(unwanted)
        if self._solution is None or np.any(self._solution.reduced_costs[columns] <= 0):
            self.lp.set_upper(columns, 0.0)
            self.lp.solve(self.budget)
        self.lp.delete_columns(columns)
        self.paths = self.paths.take(np.flatnonzero(~unwanted))
        self._solution = None

    def trim(self, count: int) -> None:
        """Keep the `count` routes of least reduced cost, and any others at zero."""
        if len(self.paths) > count:
            reduced = self.solution.reduced_costs[self.first_route :]
            self.remove_routes(reduced > max(1e-6, np.partition(reduced, count)[count]))

    def restrict(self, graph: StateGraph) -> None:
        """Move to a subgraph."""
        paths, kept = graph.adopt(self.paths, self.graph)
        self.remove_routes(~kept)
        self.graph, self.paths = graph, paths

    def remember(self, remembers: Bools) -> None:
        """Move to a larger ng-memory."""
        self.remembers = remembers
        self.remove_routes(forbidden(remembers, self.graph, self.paths))

    def value_with(self, lost: Bools, fleet: Fleet, pivots: int) -> float:
        """Roughly the master's value without the routes `lost`, and with this fleet."""
        assert self.fleet is not None
        columns, row = self.first_route + np.flatnonzero(lost), self.graph.requests
        self.lp.set_row(row, fleet.least, fleet.most)
        value = self.lp.estimate_without(columns, self.budget, pivots)
        self.lp.set_row(row, self.fleet.least, self.fleet.most)
        return value

    def value_within(self, border: Borders, pivots: int) -> float:
        """Roughly the master's value with one more border."""
        row = np.append(np.zeros(self.first_route), border.coefficients(self.graph, self.paths))
        return self.lp.estimate_with(csr_array(row[None]), border.limits[0], self.budget, pivots)

    def add_border(self, border: Borders) -> None:
        cuts = self.cuts
        self._remove_cuts(np.ones(len(cuts), bool))
        self._add_rows(csr_array(border.coefficients(self.graph, self.paths)), border.limits)
        self.borders += border
        self.first_cut += len(border)
        self.add_cuts(cuts)

    def _add_rows(self, entries: csr_array, limits: Floats) -> None:
        """`entries` has one row for each route."""
        rows = hstack([csr_array((len(limits), self.first_route)), entries.T], format="csr")
        self.lp.add_rows(np.full(len(limits), -math.inf), limits, csr_array(rows))

    def add_cuts(self, cuts: Cuts) -> None:
        """A cut that is here already is replaced by one with both memories."""
        known = {self.cuts.key(cut): cut for cut in range(len(self.cuts))}
        replaced = np.zeros(len(self.cuts), bool)
        memories = [cuts.memory[cut] for cut in range(len(cuts))]
        for cut in range(len(cuts)):
            if (old := known.get(cuts.key(cut))) is not None:
                replaced[old] = True
                memories[cut] = np.union1d(memories[cut], self.cuts.memory[old])
        cuts = replace(cuts, memory=Ragged.of(memories))
        entries = cuts.coefficients(self.graph, self.paths, self.budget, limited=True)
        self._add_rows(entries, cuts.limits)
        self.cuts += cuts
        self._solution = None
        if replaced.any():
            self.lp.solve(self.budget)
            self._remove_cuts(np.append(replaced, np.zeros(len(cuts), bool)))

    def drop_slack_cuts(self) -> None:
        self._remove_cuts(self.solution.activities[self.first_cut :] < self.cuts.limits - 1e-6)

    def _remove_cuts(self, unwanted: Bools) -> None:
        if unwanted.any():
            self.lp.delete_rows(self.first_cut + np.flatnonzero(unwanted))
            self.cuts = self.cuts.where(~unwanted)
            self._solution = None
