"""Dual solutions of the route formulation, and the bounds that they prove."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp import _kernels
from fragvrp.master.borders import Borders
from fragvrp.master.cuts import Cuts
from fragvrp.master.neighbourhoods import packed
from fragvrp.model.arrays import Bools, Floats
from fragvrp.model.graph import FORK, StateGraph

ROUNDING = 1e-7  # in the engine's units of cost


@dataclass(frozen=True)
class Fleet:
    least: int
    most: int


@dataclass(frozen=True)
class Duals:
    """A route's reduced cost is its weighted cost, less its duals, plus its penalties and tolls."""

    cost_weight: float
    requests: Floats
    fleet: float
    cuts: Cuts
    penalties: Floats  # at least zero
    remembers: Bools  # the ng-memory under which routes were priced
    counts_load: bool = True  # if not, labels ignore the capacity: a relaxation
    borders: Borders | None = None
    tolls: Floats = field(default_factory=lambda: np.zeros(0))  # the borders' penalties

    def without_cuts(self) -> Duals:
        """No route's reduced cost is higher under these."""
        return replace(self, cuts=Cuts.none(), penalties=np.zeros(0))

    def prices(self, graph: StateGraph) -> _kernels.Prices:
        return _kernels.Prices(
            graph.kernel,
            self.cost_weight,
            self.requests,
            self.fleet,
            self.cuts,
            self.penalties,
            packed(self.remembers),
            self.counts_load,
            self.borders.tolls(self.tolls) if self.borders else np.zeros(0),
            self.borders.counters if self.borders else np.zeros(0, np.uint64),
        )

    @property
    def rounding(self) -> float:
        """More than rounding can add to a route's reduced cost. It grows with the duals."""
        size = abs(self.fleet) + np.abs(self.requests).sum() + self.penalties.sum()
        size += len(self.requests) * self.tolls.sum()
        return ROUNDING + 1e-14 * float(size)

    @property
    def worth(self) -> float:
        """The dual objective, but for the fleet row."""
        tolls = self.tolls @ self.borders.limits if self.borders else 0.0
        return float(self.requests.sum() - self.penalties @ self.cuts.limits - tolls)


@dataclass(frozen=True)
class Bound:
    """Duals under which no route has a negative reduced cost, as exact pricing has shown.

    Every solution's objective is at least `value` plus the reduced costs of its routes (Theorem 2).
    """

    value: float
    duals: Duals

    @staticmethod
    def on_cost(duals: Duals, least_reduced_cost: float, fleet: Fleet) -> Bound:
        """Any duals price out once the fleet's dual has taken up the least reduced cost."""
        shifted = duals.fleet + least_reduced_cost - duals.rounding
        value = duals.worth + min(fleet.least * shifted, fleet.most * shifted)
        return Bound(value, replace(duals, fleet=shifted))

    @staticmethod
    def on_fleet(duals: Duals, least_reduced_cost: float, route_cost: float) -> Bound:
        """Farley's bound, for routes of equal cost: scale the duals until they price out."""
        factor = route_cost / max(route_cost, duals.rounding - duals.fleet - least_reduced_cost)
        scaled = replace(
            duals,
            requests=factor * duals.requests,
            fleet=-route_cost,
            penalties=factor * duals.penalties,
            tolls=factor * duals.tolls,
        )
        return Bound(scaled.worth, scaled)


@dataclass(frozen=True)
class Lens:
    """Labels that bound the reduced cost of any route through a fragment, if it is within `gap`."""

    graph: StateGraph
    forward: _kernels.Labels
    backward: _kernels.Labels
    gap: float

    def narrowed_graph(self) -> StateGraph:
        """Theorem 4 for single arcs: each keeps only the times at which such a route can take it.

        The route's first part is dominated by a forward label, which ends the arc no later, and
        its last part by a backward label, which allows the arc to start no sooner.
        """
        ready = np.where(self.graph.arcs.kind == FORK, -np.inf, self.forward.soonest())
        return self.graph.narrow(ready, -self.backward.soonest())
