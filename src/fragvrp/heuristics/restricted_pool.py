"""A heuristic that lists the routes of least reduced cost, and dives in their pool."""

from __future__ import annotations

import math

from fragvrp.master.generation import ColumnGeneration
from fragvrp.pool.enumeration import RoutePool, enumerate_routes
from fragvrp.pool.search import PoolNode, PoolSolver
from fragvrp.pricing.duals import Fixing
from fragvrp.tree.search import TreeSearch


def search_restricted_pool(generation: ColumnGeneration) -> None:
    """Look for a better solution among the routes within as wide a gap as is cheap to list."""
    context, bound = generation.context, generation.bound
    bounds, parameters = context.bounds, context.parameters.heuristic
    assert bound is not None
    if bound.value > bounds.cutoff or not parameters.pool_size:
        return
    gap, best = min(bounds.cutoff - bound.value, parameters.narrow_gap * abs(bound.value)), None
    for _ in range(6):
        completions = generation.pricer.cheap_completion_bounds(Fixing(bound, bound.value + gap))
        routes = (
            None
            if completions is None
            else enumerate_routes(generation, completions, parameters.pool_size)
        )
        if completions is not None and routes is not None:
            best = completions, routes
            if len(routes) > parameters.pool_size / 6 or bound.value + gap >= bounds.cutoff:
                break
            gap *= 1.5
        elif best is None:
            gap /= 2
        else:
            break
    if best is not None:
        top = PoolNode.top(RoutePool.of(generation, *best), -math.inf)
        search = TreeSearch(context, PoolSolver(context, proving=False).process)
        search.dive(top, parameters.pool_nodes + 3 * bounds.fleet.least)
