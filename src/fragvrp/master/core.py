"""The cheapest kind of pricing: on those arcs only that good routes have used so far."""

from __future__ import annotations

import numpy as np

from fragvrp.master.duals import Duals
from fragvrp.master.pricing import Labeller
from fragvrp.model.arrays import Ragged
from fragvrp.model.graph import StateGraph

MAX_SHARE = 0.3  # of the graph's arcs; a larger core saves too little


class Core:
    """New routes are mostly old pieces put together afresh, so this spares most full passes."""

    def __init__(self, labeller: Labeller) -> None:
        self._labeller = labeller.twin()
        self._labeller.middles = labeller.middles  # the full passes are too few to find them
        self._ids = np.zeros(0, np.int64)
        self._built: tuple[StateGraph, StateGraph] | None = None  # a graph, and its core

    def add(self, graph: StateGraph, paths: Ragged) -> None:
        self._ids, self._built = np.union1d(self._ids, graph.ids[paths.values]), None

    def price(self, graph: StateGraph, duals: Duals, mode: int, count: int) -> Ragged:
        """Routes of the graph with negative reduced cost. None found proves nothing."""
        if self._built is None or self._built[0] is not graph:
            self._built = graph, graph.keep(np.isin(graph.ids, self._ids, kind="table"))
        core = self._built[1]
        if len(core.arcs) > MAX_SHARE * len(graph.arcs):
            self._ids = self._ids[:0]
            return Ragged.of([])
        return graph.adopt(self._labeller.price(core, duals, mode, count)[0], core)[0]
