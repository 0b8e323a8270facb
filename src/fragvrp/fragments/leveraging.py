"""Formulation leveraging (Section 3.3): the route formulation's bound thins out the fragments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fragvrp import _kernels
from fragvrp.fragments.fragments import Fragments, Starts
from fragvrp.master.duals import Lens
from fragvrp.model.graph import StateGraph
from fragvrp.runtime.budget import Budget

BYTES_PER_FRAGMENT = 2000  # up to the MIP
MAX_FRAGMENTS = 5_000_000


def max_fragments(budget: Budget) -> int:
    return int(min(MAX_FRAGMENTS, budget.memory / BYTES_PER_FRAGMENT))


def enumerate_fragments(
    graph: StateGraph,
    lenses: Sequence[Lens],
    budget: Budget,
    *,
    limit: int | None = None,
    drop_dominated: bool = True,
) -> Fragments:
    """Every fragment through which some route may lie within each lens's gap (Theorem 3).

    A partial fragment is dropped as soon as no labels complete it within the gap. A fragment is
    dominated by one with the same nodes and requests that is no worse in cost and time: swapping
    them leaves a solution that is no worse, so an optimum remains.
    """
    cap = max_fragments(budget) if limit is None else limit
    return Fragments(
        *_kernels.enumerate_fragments(graph.kernel, lenses, drop_dominated, cap, budget)
    )


def start_ranges(
    graph: StateGraph, fragments: Fragments, lens: Lens | None, budget: Budget
) -> Starts:
    """Theorem 4: a resourced copy is needed only where it can carry a route within the gap.

    Such a route starts the fragment no sooner than some forward label, and no later than some
    backward label allows, which together lie within the gap. Likewise for its load.
    """
    times, loads = graph.least
    most_load = graph.most[1][fragments.end] - fragments.load
    start = fragments.start
    if lens is None:
        return Starts(times[start], fragments.latest, loads[start], most_load, np.zeros(len(start)))
    found = _kernels.start_ranges(lens, fragments, budget).reshape(-1, 5).T.copy()
    least, most = np.maximum(found[3], loads[start]), np.minimum(found[4], most_load)
    return Starts(found[1], np.where(least <= most, found[2], -np.inf), least, most, found[0])
