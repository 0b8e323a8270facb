"""What labelling hands to reduced-cost fixing, to FL and to CERE."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragvrp import _kernels
from fragvrp.model.graph import FORK, StateGraph


@dataclass(frozen=True)
class CompletionBounds:
    """Labels that bound the reduced cost of any route through a fragment, if it is within `gap`.

    `graph` lists at least the states and arcs of the routes within the gap.
    """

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
