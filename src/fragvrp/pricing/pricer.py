"""The one interface to pricing.

The master, branching and the tree see routes only as `Columns`, and restrict them only by
`Decision` and `Fixing`. So a pricer is free in how it holds its graph, and need not list one.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from fragvrp.errors import SolverError
from fragvrp.model.arrays import Bools, Floats, Ints, Ragged
from fragvrp.model.columns import Columns
from fragvrp.model.decisions import EdgeDecision, ForkDecision, TimeDecision
from fragvrp.model.graph import StateGraph
from fragvrp.pricing.completion_bounds import CompletionBounds
from fragvrp.pricing.duals import Duals, Fixing


class Level(Enum):
    """From cheap to exact. The heuristic levels may miss routes, so they prove nothing."""

    HEURISTIC_RESOURCES = 1  # a label dominates whatever it remembers
    HEURISTIC_CUTS = 3  # a label makes light of the penalties that it may yet pay
    EXACT = 0  # the values are those of `Mode` in labels.hpp


class NegativeCycle(SolverError):
    """Labels went round a cycle that takes next to no time. The ng-sets must forbid it."""

    def __init__(self, path: Columns) -> None:
        super().__init__("labelling met a cycle without end")
        self.path = path


@dataclass(frozen=True)
class Priced:
    """Routes of negative reduced cost, the best first."""

    columns: Columns
    reduced_costs: Floats
    feasible: Bools  # false for a route that is too heavy, as the duals ignored load

    @property
    def least(self) -> float:
        """If pricing was exact, no route has a lower reduced cost."""
        return float(self.reduced_costs.min(initial=0.0))


@dataclass(frozen=True)
class LegDetails:
    """For each leg of some routes, its cost, and the earliest and latest time at which it ends."""

    cost: Floats
    earliest: Floats
    latest: Floats


class Pricer(Protocol):
    """Finds routes among those that the decisions and fixings so far have left."""

    @property
    def requests(self) -> int: ...

    @property
    def vertices(self) -> int: ...

    @property
    def size(self) -> int:
        """Roughly the number of arcs that a pass of labelling may look at."""

    @property
    def work(self) -> int:
        """The extensions and comparisons of labels so far."""

    @property
    def fixing_is_due(self) -> bool:
        """Whether pricing has since taken as much work as the last fixing did."""

    def first_neighbourhoods(self) -> Bools:
        """The ng-neighbourhoods to start with."""

    def edges(self) -> tuple[Ints, Ints, Floats]:
        """The origin, target and cost of each edge that a vehicle may travel."""

    def columns(self, visits: Ragged) -> Columns:
        """Those of these routes that are allowed."""

    def allows(self, columns: Columns) -> Bools: ...

    def leg_details(self, columns: Columns) -> LegDetails:
        """For allowed routes."""

    def fullness(self, columns: Columns) -> Floats:
        """The share of the capacity with which each allowed route ends."""

    def price(self, duals: Duals, level: Level, count: int) -> Priced:
        """Up to `count` routes. At the exact level, the best route of all is the first."""

    def price_sparsely(self, duals: Duals, level: Level, count: int) -> Columns:
        """Feasible routes made from those given to `favour`. This proves nothing."""

    def favour(self, columns: Columns) -> None: ...

    def restricted(self, decision: EdgeDecision | ForkDecision | TimeDecision | None) -> Pricer:
        """A pricer of its own for the routes that also obey the decision."""

    def simplified(self) -> Pricer | None:
        """A far quicker pricer for some of the routes, to find first duals with; or None."""

    def listed(self, fixing: Fixing) -> StateGraph:
        """A graph with at least the routes that the fixing leaves. It may raise TooLarge."""

    def completion_bounds(self, fixing: Fixing) -> CompletionBounds:
        """Raises TooLarge if the labels outgrow the memory."""

    def cheap_completion_bounds(self, fixing: Fixing) -> CompletionBounds | None:
        """None if they take far more labels than pricing did."""

    def fixed(self, completions: CompletionBounds) -> Pricer:
        """The pricer that takes this one's place, for the routes within the bounds' gap."""
