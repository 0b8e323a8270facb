"""Turning a node of the route formulation into a leaf, by FL and CERE."""

from __future__ import annotations

import math

import numpy as np

from fragvrp.errors import TooLarge
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.fragments import Fragments
from fragvrp.fragments.leveraging import enumerate_fragments, start_ranges
from fragvrp.master.duals import Lens
from fragvrp.master.generation import ColumnGeneration
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.grid import Grid
from fragvrp.network.solve import solve_by_ddd
from fragvrp.pool.pool import Pool
from fragvrp.state.run import Run

FIRST_SIZE = 150_000  # fragments in a leaf at the root
SEARCH_SIZE, SEARCH_NODES = 30_000, 15
LABELS_PER_ROUTE = 2  # with more labels than this, the routes would be too many
FIRST_GAP = 0.002  # of the bound


def leaf_size(depth: int) -> int:
    """Deep in the tree, where branching achieves little, leaves may be larger."""
    return int(FIRST_SIZE + 2.0 ** min(depth - 1, 16))


def pool_of(run: Run, generation: ColumnGeneration, lens: Lens, size: int) -> Pool | None:
    """The node's routes, if CERE absorbs every node without holding more than `size` fragments.

    A network with nodes left has a bound well below the route formulation's, so branching once
    more is cheaper than solving it.
    """
    if len(lens.backward) > LABELS_PER_ROUTE * size:
        return None
    routes = _routes(run, lens, size, noted=not run.ledger.statistics["branch_nodes"])
    if routes is None:
        return None
    return Pool(run, _problem(run, generation, lens, routes), generation.master.atlas)


def close_by_ddd(run: Run, generation: ColumnGeneration) -> None:
    """Solve a node whatever its size, as variant DFC does."""
    assert generation.bound is not None
    with run.stage("leveraging"):
        lens = generation.labeller.lens(generation.master.graph, generation.bound, run.cutoff)
        fragments = enumerate_fragments(lens.graph, [lens], run.budget)
    with run.stage("cere"):
        limit = run.parameters.max_increase
        fragments = absorb(fragments, [lens], fragments.nodes, limit, run.budget)
    with run.stage("network"):
        solve_by_ddd(run, _problem(run, generation, lens, fragments), lambda bound: None)


def search_leaf(run: Run, generation: ColumnGeneration) -> None:
    """Look for a better solution among the routes within as wide a gap as is cheap to list."""
    bound, master = generation.bound, generation.master
    assert bound is not None
    if bound.value > run.cutoff:
        return
    gap, best = min(run.cutoff - bound.value, FIRST_GAP * abs(bound.value)), None
    for _ in range(6):
        lens = generation.labeller.cheap_lens(master.graph, bound, bound.value + gap)
        routes = None if lens is None else _routes(run, lens, min(FIRST_SIZE, SEARCH_SIZE))
        if lens is not None and routes is not None:
            best = lens, routes
            if len(routes) > SEARCH_SIZE / 6 or bound.value + gap >= run.cutoff:
                break
            gap *= 1.5
        elif best is None:
            gap /= 2
        else:
            break
    if best is not None:
        pool = Pool(run, _problem(run, generation, *best), master.atlas)
        pool.search(SEARCH_NODES + 3 * run.fleet.least, bound.duals.borders)


def _routes(run: Run, lens: Lens, size: int, *, noted: bool = False) -> Fragments | None:
    try:
        with run.stage("leveraging"):
            first = enumerate_fragments(lens.graph, [lens], run.budget, limit=size)
    except TooLarge:
        return None
    with run.stage("cere"):
        routes = absorb(
            first, [lens], first.nodes, math.inf, run.budget, max_size=size, give_up=True
        )
    left, nodes = len(routes.nodes), len(first.nodes)
    if noted:
        run.note(fragments_enumerated=len(first), nodes_enumerated=nodes)
        run.note(fragments=len(routes), nodes=left, absorbed_share=1 - left / max(1, nodes))
        run.note(resourced_fragments=len(routes), resourced_nodes=left)
    return None if left else routes


def _problem(
    run: Run, generation: ColumnGeneration, lens: Lens, fragments: Fragments
) -> FragmentProblem:
    graph, fleet, bound = lens.graph, generation.master.fleet, generation.bound
    assert fleet is not None and bound is not None
    starts = start_ranges(graph, fragments, lens, run.budget)
    grid = Grid(graph, (math.inf, graph.load_step))
    problem = FragmentProblem(graph, fleet, fragments, starts, grid, bound.duals.cuts)
    return problem.keep(np.flatnonzero(starts.first_time <= starts.last_time))
