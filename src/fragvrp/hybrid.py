"""The variant `hybrid`: branch in the route formulation, and close each leaf with fragments."""

from __future__ import annotations

import heapq
import itertools
import math
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from fragvrp.errors import TooLarge
from fragvrp.leaf import close_leaf
from fragvrp.master.branching import strong_branch
from fragvrp.master.generation import ColumnGeneration
from fragvrp.root import add_cuts, bound_fleet, converge, first_bound, note_root
from fragvrp.run import Run

import os
E=lambda k,d: float(os.environ.get(k,d))
CUTS_PER_ROUND = int(E("HC",60))
TAILING_OFF = E("HT",0.03)
MAX_PRICING_WORK = E("HW",1e8)
LEAF = int(E("HL",30000))
DBG=os.environ.get("DBG")


@dataclass
class Node:
    generation: ColumnGeneration
    bound: float
    depth: int = 0
    failed_gap: float = math.inf


def solve(run: Run) -> None:
    graph = run.state_graph()
    with run.stage("column_generation"):
        bound_fleet(run, graph)
    run.note(fleet_bound=run.fleet.least, closed_at_root=True)
    while not run.ledger.proven:
        with run.stage("column_generation"):
            generation = first_bound(run, graph)
        if generation is not None:
            _search_tree(run, Node(generation, generation.value))
        run.exhaust_fleet()


def _search_tree(run: Run, root: Node) -> None:
    order = itertools.count()
    waiting = [(root.bound, next(order), root)]
    while waiting:
        bound, _, node = heapq.heappop(waiting)
        run.raise_bound(bound)
        if bound <= run.cutoff:
            run.count("branch_nodes")
            for child in _process(run, node):
                heapq.heappush(waiting, (child.bound, next(order), child))


def _process(run: Run, node: Node) -> list[Node]:
    generation = node.generation
    slow, rounds, fixed_gap = 0, 0, math.inf
    with run.stage("column_generation"):
        while converge(run, generation):
            if not node.depth:
                note_root(run, generation, rounds)
            before = generation.value
            last = slow >= 2 or generation.exact_work > MAX_PRICING_WORK
            if last and not node.depth and run.ledger.searches < 4:
                run.search(30)
                continue
            gap = run.cutoff - before
            if run.has_solution and (gap < 0.8 * fixed_gap or (last and gap < 0.97 * fixed_gap)):
                fixed_gap = gap
                lens = generation.fix_arcs(run.cutoff)
                if gap < (0.9 if last else 0.6) * node.failed_gap:
                    if close_leaf(run, lens, generation.bound, generation.master.fleet, LEAF * (1 if last else 0.2)):
                        return []
                    node.failed_gap = gap
                del lens
                if not converge(run, generation):
                    return []
            if last:
                break
            if not add_cuts(run, generation, CUTS_PER_ROUND):
                slow = 2
                continue
            rounds += 1
            if converge(run, generation):
                slow += generation.value - before < TAILING_OFF * min(gap, 0.02 * before)
        else:
            if not node.depth:
                note_root(run, generation, rounds)
            return []
    run.note(closed_at_root=False)
    with run.stage("branching"):
        children = strong_branch(generation, run.cutoff, 12 if node.depth < 3 else 8)
    run.say(f"node depth {node.depth} bound {generation.value/run.ledger.scale:.3f} rounds {rounds} cuts {len(generation.master.cuts)} arcs {len(generation.master.graph.arcs)} work {generation.exact_work} labels {generation.labeller.work}")
    bound = max(node.bound, generation.value)
    return [Node(child, bound, node.depth + 1, node.failed_gap) for child in children]
