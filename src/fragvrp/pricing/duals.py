"""Dual solutions of the route formulation, and the bounds that they prove."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.model.arrays import Bools, Floats
from fragvrp.model.capacity_cuts import CapacityCuts
from fragvrp.model.cuts import Cuts
from fragvrp.model.cutsets import Cutsets
from fragvrp.model.fleet import Fleet
from fragvrp.model.tolerances import PRICING_ROUNDING


@dataclass(frozen=True)
class Duals:
    """A route's reduced cost is its weighted cost, less its duals, plus its penalties.

    A penalty is the dual of a row with an upper limit, negated so that it is at least zero.
    """

    cost_weight: float
    requests: Floats
    fleet: float
    cuts: Cuts
    penalties: Floats
    neighbourhoods: Bools  # the ng-neighbourhoods under which routes were priced
    counts_load: bool = True  # if not, labels ignore the capacity: a relaxation
    cutsets: Cutsets | None = None
    cutset_penalties: Floats = field(default_factory=lambda: np.zeros(0))
    capacity_cuts: CapacityCuts = field(default_factory=CapacityCuts.none)
    capacity_duals: Floats = field(default_factory=lambda: np.zeros(0))  # earned by each entry

    def without_cuts(self) -> Duals:
        """No route's reduced cost is higher under these."""
        return replace(self, cuts=Cuts.none(), penalties=np.zeros(0))

    def scaled(self, factor: float) -> Duals:
        return replace(
            self,
            requests=factor * self.requests,
            fleet=factor * self.fleet,
            penalties=factor * self.penalties,
            cutset_penalties=factor * self.cutset_penalties,
            capacity_duals=factor * self.capacity_duals,
        )

    def charges(self, vertices: int) -> Floats:
        """What cutsets and capacity cuts add to each edge, and then to each vertex that a fork
        serves. It is empty if there are none.
        """
        charges = self.cutsets.spread(self.cutset_penalties) if self.cutsets else np.zeros(0)
        if self.capacity_cuts:
            edges = vertices * vertices
            charges = charges if self.cutsets else np.zeros(edges + vertices)
            charges[:edges] -= self.capacity_cuts.rewards(self.capacity_duals, vertices)
        return charges

    @property
    def rounding(self) -> float:
        """More than rounding can add to a route's reduced cost. It grows with the duals."""
        size = abs(self.fleet) + np.abs(self.requests).sum() + self.penalties.sum()
        size += len(self.requests) * (self.cutset_penalties.sum() + self.capacity_duals.sum())
        return PRICING_ROUNDING + 1e-14 * float(size)

    @property
    def objective(self) -> float:
        """The dual objective, but for the fleet row."""
        cutsets = self.cutset_penalties @ self.cutsets.limits if self.cutsets else 0.0
        earned = self.requests.sum() + self.capacity_duals @ self.capacity_cuts.vehicles
        return float(earned - self.penalties @ self.cuts.limits - cutsets)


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
        value = duals.objective + min(fleet.least * shifted, fleet.most * shifted)
        return Bound(value, replace(duals, fleet=shifted))

    @staticmethod
    def on_fleet(duals: Duals, least_reduced_cost: float, route_cost: float) -> Bound:
        """Farley's bound, for routes of equal cost: scale the duals until they price out."""
        factor = route_cost / max(route_cost, duals.rounding - duals.fleet - least_reduced_cost)
        scaled = replace(duals.scaled(factor), fleet=-route_cost)
        return Bound(scaled.objective, scaled)


@dataclass(frozen=True)
class Fixing:
    """Reduced-cost fixing: only routes whose reduced cost is within `cutoff - bound.value` stay."""

    bound: Bound
    cutoff: float

    @property
    def gap(self) -> float:
        return self.cutoff - self.bound.value + 10 * self.bound.duals.rounding
