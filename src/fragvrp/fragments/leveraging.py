"""Formulation leveraging (Section 3.3): the route formulation's bound thins out the fragments."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fragvrp import _kernels
from fragvrp.fragments.fragments import Fragments, Starts
from fragvrp.model.graph import StateGraph
from fragvrp.model.parameters import FragmentParameters
from fragvrp.pricing.completion_bounds import CompletionBounds
from fragvrp.runtime.budget import Budget


def max_fragments(parameters: FragmentParameters, budget: Budget) -> int:
    return int(min(parameters.max_fragments, budget.memory / parameters.bytes_per_fragment))


def enumerate_fragments(
    graph: StateGraph,
    completions: Sequence[CompletionBounds],
    parameters: FragmentParameters,
    budget: Budget,
    *,
    max_size: int | None = None,
) -> Fragments:
    """Every fragment through which some route may lie within each of the gaps (Theorem 3).

    A partial fragment is dropped as soon as no labels complete it within the gap. A fragment is
    dominated by one with the same nodes and requests that is no worse in cost and time: swapping
    them leaves a solution that is no worse, so an optimum remains.
    """
    cap = max_fragments(parameters, budget) if max_size is None else max_size
    return Fragments(
        *_kernels.enumerate_fragments(
            graph.kernel, completions, parameters.drop_dominated, cap, budget
        )
    )


def start_ranges(
    graph: StateGraph, fragments: Fragments, completions: CompletionBounds | None, budget: Budget
) -> Starts:
    """Theorem 4: a resourced copy is needed only where it can carry a route within the gap.

    Such a route starts the fragment no sooner than some forward label, and no later than some
    backward label allows, which together lie within the gap. Likewise for its load.
    """
    times, loads = graph.least
    most_load = graph.most[1][fragments.end] - fragments.load
    start = fragments.start
    if completions is None:
        return Starts(times[start], fragments.latest, loads[start], most_load, np.zeros(len(start)))
    found = _kernels.start_ranges(completions, fragments, budget).reshape(-1, 5).T.copy()
    least, most = np.maximum(found[3], loads[start]), np.minimum(found[4], most_load)
    return Starts(found[1], np.where(least <= most, found[2], -np.inf), least, most, found[0])
