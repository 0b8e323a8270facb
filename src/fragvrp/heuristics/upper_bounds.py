"""When and where to look for better solutions. The paper borrows its upper bounds instead."""

from __future__ import annotations

import numpy as np

from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import Master
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import StateGraph
from fragvrp.pool.leaf import search_leaf
from fragvrp.state.run import Run

SEARCHES, FLEET_SEARCHES = 3, 6  # fresh starts of the heuristic: while cost, or fleet, looks high
NARROW_GAP, WIDE_GAP = 0.002, 0.03  # of the bound: what calls for a quick search, or a long one
DEAR_WORK = 2e6  # of exact pricing; beside it the heuristic costs little
SHORT_ROUTE = 6  # requests


def add_best_routes(run: Run, master: Master) -> None:
    if run.ledger.best:
        paths = [master.graph.path(route) for route in run.ledger.best.routes]
        found = Ragged.of(path for path in paths if path is not None)
        master.add_routes(master.graph.held(found))


def improve_solution(run: Run, generation: ColumnGeneration) -> None:
    """After the first bound: the wider the gap and the dearer the pricing, the more effort."""
    if not run.has_solution:
        run.search(10)
    search_near(run, generation)
    search_short_routes(run, generation)
    gap = 3 * NARROW_GAP if generation.exact_work > DEAR_WORK else WIDE_GAP
    if run.cutoff > (1 + gap) * generation.value:
        run.search(10, afresh=True)
    add_best_routes(run, generation.master)


def search_short_routes(run: Run, generation: ColumnGeneration) -> None:
    """Where routes are short the heuristic is weakest, and listing the best ones is cheap."""
    master = generation.master
    short = master.graph.requests < SHORT_ROUTE * master.support[1].sum()
    if short and run.cutoff > (1 + NARROW_GAP) * generation.value:
        with run.stage("heuristic"):
            search_leaf(run, generation)


def search_near(run: Run, generation: ColumnGeneration) -> None:
    """Keep some disjoint routes of the master's solution, and let the heuristic serve the rest.

    That takes it to where the bound says a good solution lies. Success earns more tries.
    """
    master, tries = generation.master, 2 if generation.exact_work > DEAR_WORK else 1
    while tries > 0 and run.cutoff > (1 + NARROW_GAP) * master.solution.value:
        cutoff = run.cutoff
        search_from(run, master.graph, *master.support)
        tries = 2 if run.cutoff < cutoff else tries - run.threads


def search_from(run: Run, graph: StateGraph, paths: Ragged, weights: Floats) -> None:
    """One search that starts from disjoint routes among these, the heavier the likelier."""
    covers = graph.covers(paths)
    chance = np.random.default_rng(run.ledger.searches).uniform(0.3, 1, len(weights))
    served: set[int] = set()
    start = []
    for index in np.argsort(-weights * chance).tolist():
        requests = set(covers[index].tolist())
        if len(requests) == len(covers[index]) and not requests & served:
            served |= requests
            start.append(graph.route(paths[index]))
    run.search(1, start=start[: run.fleet.most])


def search_before_fragments(run: Run, generation: ColumnGeneration) -> None:
    """The last effort at the root, as the size of the network turns on the gap."""
    with run.stage("heuristic"):
        search_leaf(run, generation)
    for _ in range(0, SEARCHES, run.threads):
        if run.cutoff - generation.value > 0.25 * run.parameters.psi * run.ledger.scale:
            run.search(10, afresh=True)
    for _ in range(0, FLEET_SEARCHES, run.threads):
        if not run.has_solution:
            run.search(20, afresh=True)
