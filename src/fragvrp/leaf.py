"""Closing a node of `hybrid`'s tree with fragments."""

from __future__ import annotations

import math

import numpy as np

from fragvrp.errors import TooLarge
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.fragments import Fragments
from fragvrp.fragments.leveraging import enumerate_fragments, start_ranges
from fragvrp.master.cuts import Cuts
from fragvrp.master.duals import Fleet, Lens
from fragvrp.master.generation import ColumnGeneration
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.grid import Grid
from fragvrp.network.solve import search_network, solve_by_ddd
from fragvrp.network.tightening import tighten
from fragvrp.run import Run

FIRST_SIZE = 100_000  # fragments in a leaf at the root
MIP_SIZE = 2000  # of those, how many RFN's own bound may leave for the MIP
SEARCH_SIZE = 20_000
FIRST_GAP = 0.002  # of the bound


def leaf_size(depth: int) -> int:
    """Deep in the tree, where branching achieves little, leaves may be larger."""
    return int(FIRST_SIZE + 2.0 ** min(depth - 1, 16))


def close_leaf(
    run: Run, lens: Lens, fleet: Fleet, cuts: Cuts, size: int | None, threads: int
) -> bool:
    """Solve the node if that looks cheap, and say whether it was. With no `size`, always do.

    The open MIP solvers are slow on a network, whose bound is well below the route formulation's.
    So a leaf must lose all its nodes to CERE, and most of its routes to the cuts on what is left.
    """
    if size is None:
        with run.stage("leveraging"):
            fragments = enumerate_fragments(lens.graph, [lens], run.budget)
        with run.stage("cere"):
            fragments = absorb(
                fragments, [lens], fragments.nodes, run.parameters.max_increase, run.budget
            )
    elif (found := _routes(run, lens, size, noted=True)) is None:
        return False
    else:
        fragments = found
    with run.stage("network"):
        problem = _problem(run, lens, fragments, fleet, cuts)
        tightened = tighten(run, problem, run.cutoff, refining=True)
        left = len(tightened.problem.fragments)
        if size is not None and left > MIP_SIZE + size - FIRST_SIZE > 0 and left > MIP_SIZE:
            search_network(run, tightened.problem)
            tightened = tighten(run, tightened.problem, run.cutoff, refining=True)
            if len(tightened.problem.fragments) > 4 * MIP_SIZE:
                return False
        run.note(resourced_fragments=len(fragments), resourced_nodes=len(fragments.nodes))
        solve_by_ddd(
            run, tightened.problem, lambda bound: None, threads=threads, tightened=tightened
        )
    return True


def search_leaf(run: Run, generation: ColumnGeneration) -> None:
    """Look for a better solution among the routes within as wide a gap as is cheap to list."""
    bound, master = generation.bound, generation.master
    assert bound is not None and master.fleet is not None
    if bound.value > run.cutoff:
        return
    gap, best = min(run.cutoff - bound.value, FIRST_GAP * abs(bound.value)), None
    for _ in range(6):
        with run.stage("leveraging"):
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
        with run.stage("heuristic"):
            search_network(run, _problem(run, *best, master.fleet, Cuts.none()))


def _routes(run: Run, lens: Lens, size: int, *, noted: bool = False) -> Fragments | None:
    """What CERE leaves if it absorbs every node without ever holding more than `size` fragments."""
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
    if noted and not run.ledger.statistics["branch_nodes"]:
        run.note(fragments_enumerated=len(first), nodes_enumerated=nodes)
        run.note(fragments=len(routes), nodes=left, absorbed_share=1 - left / max(1, nodes))
    return None if left else routes


def _problem(
    run: Run, lens: Lens, fragments: Fragments, fleet: Fleet, cuts: Cuts
) -> FragmentProblem:
    graph = lens.graph
    starts = start_ranges(graph, fragments, lens, run.budget)
    grid = Grid(graph, (math.inf, graph.load_step))
    problem = FragmentProblem(graph, fleet, fragments, starts, grid, cuts)
    return problem.keep(np.flatnonzero(starts.first_time <= starts.last_time))
