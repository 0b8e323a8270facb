"""Rounded capacity cuts: a region is entered at least as often as its load needs vehicles.

With no load that is once, which makes the cut a subtour elimination constraint.

Every solution obeys them. So, unlike the cutset rows of branching, they stay true when one fragment
stands in for another, and fragments need not count their entries.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragvrp import _kernels
from fragvrp.model.arrays import Floats, Ragged, Table
from fragvrp.model.columns import Columns
from fragvrp.model.parameters import CapacityCutParameters
from fragvrp.runtime.budget import Budget


@dataclass(frozen=True)
class CapacityCuts(Table):
    """For problems in which a vehicle stops at each request, and carries its load all the way."""

    regions: Ragged  # of vertices; never a depot
    vehicles: Floats  # that each region needs

    @staticmethod
    def none() -> CapacityCuts:
        return CapacityCuts(Ragged.of([]), np.zeros(0))

    @staticmethod
    def on(regions: Ragged, shares: Floats) -> CapacityCuts:
        """`shares` are the vertices' loads, as in `Rules.load_shares`."""
        return CapacityCuts(regions, np.maximum(1, np.ceil(regions.sums(shares))))

    @staticmethod
    def violated(
        columns: Columns,
        values: Floats,
        shares: Floats,
        parameters: CapacityCutParameters,
        budget: Budget,
    ) -> CapacityCuts:
        """Some that these routes violate. Their values must serve each request once."""
        regions = _kernels.overloaded_regions(
            shares, columns.visits, values, parameters.least_violation, parameters.per_round, budget
        )
        return CapacityCuts.on(regions, shares)

    def entries(self, columns: Columns, vertices: int, budget: Budget) -> Ragged:
        """For each route, the cuts, each standing once for every entry into its region."""
        return _kernels.region_counts(vertices, self.regions, columns.visits, True, budget)

    def inner_edges(self, columns: Columns, vertices: int, budget: Budget) -> Ragged:
        """Likewise for every edge within its region. A solution has at most `inner_limits`."""
        return _kernels.region_counts(vertices, self.regions, columns.visits, False, budget)

    @property
    def inner_limits(self) -> Floats:
        """A vertex is reached either by an entry or by an inner edge."""
        return self.regions.lengths - self.vehicles

    def rewards(self, duals: Floats, vertices: int) -> Floats:
        """What each edge earns by entering regions, by origin and then target."""
        inside = np.zeros((len(self), vertices))
        inside[self.regions.owners, self.regions.values] = 1
        rewards: Floats = (1 - inside).T @ (duals[:, None] * inside)
        return rewards.ravel()
