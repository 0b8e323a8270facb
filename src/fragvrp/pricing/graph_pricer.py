"""The pricer for a state graph whose states and arcs are all listed."""

from __future__ import annotations

import math

import numpy as np

from fragvrp.model.arrays import Bools, Floats, Ints, Ragged
from fragvrp.model.columns import Columns
from fragvrp.model.decisions import EdgeDecision, ForkDecision, TimeDecision
from fragvrp.model.graph import FORK, StateGraph
from fragvrp.model.parameters import EngineParameters
from fragvrp.pricing.completion_bounds import CompletionBounds
from fragvrp.pricing.duals import Duals, Fixing
from fragvrp.pricing.labelling import Labeller
from fragvrp.pricing.neighbourhoods import first_neighbourhoods
from fragvrp.pricing.pricer import LegDetails, Level, Priced
from fragvrp.pricing.sparse import CheapestArcs, FavouredArcs, SparseGraph
from fragvrp.runtime.budget import Budget


class GraphPricer:
    """A `Pricer`, where its methods are described. Decisions and fixings shrink `graph`."""

    def __init__(self, graph: StateGraph, parameters: EngineParameters, labeller: Labeller) -> None:
        self.graph, self._parameters, self._labeller = graph, parameters, labeller
        # Full passes are too few to balance the directions, so those on a sparse graph do it too.
        self._sparse_labeller = labeller.twin()
        self._sparse_labeller.halfway = labeller.halfway
        choice = CheapestArcs if parameters.generation.cheapest_arcs else FavouredArcs
        self._sparse: SparseGraph = choice(parameters.generation)

    @staticmethod
    def of(
        graph: StateGraph, parameters: EngineParameters, budget: Budget, threads: int = 1
    ) -> GraphPricer:
        labelling, loose_ng = parameters.labelling, None
        if labelling.bounds_without_ng:
            loose_ng = np.zeros((graph.vertices, graph.requests), bool)
        elif labelling.bounds_with_first_ng:
            loose_ng = first_neighbourhoods(graph, parameters.ng.first_size)
        return GraphPricer(graph, parameters, Labeller(budget, labelling, threads, loose_ng))

    @property
    def requests(self) -> int:
        return self.graph.requests

    @property
    def vertices(self) -> int:
        return self.graph.vertices

    @property
    def size(self) -> int:
        return len(self.graph.arcs)

    @property
    def work(self) -> int:
        return self._labeller.work

    @property
    def fixing_is_due(self) -> bool:
        return self.work >= self._labeller.next_fixing

    def first_neighbourhoods(self) -> Bools:
        return first_neighbourhoods(self.graph, self._parameters.ng.first_size)

    def edges(self) -> tuple[Ints, Ints, Floats]:
        arcs = self.graph.arcs
        edges = arcs.kind != FORK
        return arcs.origin[edges], arcs.target[edges], arcs.cost[edges]

    def columns(self, visits: Ragged) -> Columns:
        paths = self.graph.paths(visits)
        return self.graph.columns(paths.take(np.flatnonzero(self.graph.holds(paths))))

    def allows(self, columns: Columns) -> Bools:
        return self.graph.holds(self.graph.paths(columns.visits))

    def leg_details(self, columns: Columns) -> LegDetails:
        paths = self.graph.paths(columns.visits)
        return LegDetails(self.graph.arcs.cost[paths.values], *self.graph.kernel.schedules(paths))

    def fullness(self, columns: Columns) -> Floats:
        return self.graph.paths(columns.visits).sums(self.graph.arcs.load) / (
            self.graph.capacity or 1
        )

    def price(self, duals: Duals, level: Level, count: int) -> Priced:
        paths, reduced_costs = self._labeller.price(self.graph, duals, level, count)
        return Priced(self.graph.columns(paths), reduced_costs, self.graph.holds(paths))

    def price_sparsely(self, duals: Duals, level: Level, count: int) -> Columns:
        if (sparse := self._sparse.of(self.graph, duals)) is None:
            return Columns.none()
        labeller = self._sparse_labeller
        paths = labeller.price(sparse, duals, level, count)[0]
        self._sparse.took(labeller.last_work[level] / max(1, self._labeller.last_work[level]))
        return self.columns(sparse.kernel.visits(paths))

    def favour(self, columns: Columns) -> None:
        self._sparse.favour(self.graph, columns)

    def restricted(
        self, decision: EdgeDecision | ForkDecision | TimeDecision | None
    ) -> GraphPricer:
        graph = self.graph if decision is None else _obeying(self.graph, decision)
        return GraphPricer(graph, self._parameters, self._labeller.twin())

    def simplified(self) -> GraphPricer | None:
        """Most arcs may lie between a fork and its join. This leaves those out."""
        arcs, labeller = self.graph.arcs, self._labeller
        if len(arcs) < self._parameters.generation.warm_start_arcs:
            return None
        short = arcs.ends_fragment | (arcs.kind == FORK)
        if short.mean() > 0.5:
            return None
        return GraphPricer(self.graph.keep(short), self._parameters, labeller.twin())

    def listed(self, fixing: Fixing) -> StateGraph:
        return self.graph

    def completion_bounds(self, fixing: Fixing) -> CompletionBounds:
        return self._labeller.completion_bounds(self.graph, fixing)

    def cheap_completion_bounds(self, fixing: Fixing) -> CompletionBounds | None:
        return self._labeller.cheap_completion_bounds(self.graph, fixing)

    def fixed(self, completions: CompletionBounds) -> GraphPricer:
        self.graph = completions.narrowed_graph()
        return self


def _obeying(graph: StateGraph, decision: EdgeDecision | ForkDecision | TimeDecision) -> StateGraph:
    """A decision only removes arcs or narrows their times, so labelling and FL work below it."""
    arcs, forks = graph.arcs, graph.arcs.kind == FORK
    if not isinstance(decision, TimeDecision):
        lengths = arcs.covers.lengths
        flown = Ragged.from_lengths(
            lengths * forks, arcs.covers.values[np.repeat(forks, lengths)] + 1
        )
        end = graph.vertices - 1
        return graph.keep(~decision.forbids(arcs.origin, arcs.target, forks, flown, end))
    enters = ~forks & (arcs.target == decision.vertex)
    latest = np.where(enters, decision.last - arcs.duration, math.inf)
    latest[enters & (arcs.ready > decision.last)] = -math.inf
    return graph.narrow(np.where(enters, decision.first, -math.inf), latest)
