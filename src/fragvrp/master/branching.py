"""Strong branching in the route formulation: on the size of the fleet, or on an edge."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fragvrp.arrays import Bools
from fragvrp.graph import FORK, StateGraph
from fragvrp.master.duals import Fleet
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import Master
from fragvrp.master.pricing import Labeller

FRACTIONAL = 0.01
import os
TRIED = int(os.environ.get("BT",3)); ITS=int(os.environ.get("BI",6)); MULT=float(os.environ.get("BM",2))


@dataclass(frozen=True)
class Branch:
    """Every solution lies on one side or the other. A side is the arcs kept, and the fleet."""

    sides: tuple[tuple[Bools, Fleet], ...]


def edge_branch(graph: StateGraph, fleet: Fleet, origin: int, target: int) -> Branch:
    """Either no vehicle travels the edge, or one does: then none leaves its origin or enters its
    target in another way, depots aside, and no fork serves either.
    """
    arcs = graph.arcs
    travels = arcs.kind != FORK
    leaves, enters = travels & (arcs.origin == origin), travels & (arcs.target == target)
    rivals = np.zeros(len(arcs), bool)
    if origin != 0:
        rivals |= leaves & ~enters
    if target != graph.vertices - 1:
        rivals |= enters & ~leaves
    serves = arcs.covers.owners[np.isin(arcs.covers.values + 1, (origin, target))]
    rivals[serves] |= ~travels[serves]
    return Branch(((~(leaves & enters), fleet), (~rivals, fleet)))


def candidates(master: Master, count: int) -> list[Branch]:
    """The most fractional edges, the dearer first among those alike; before them, the fleet."""
    graph, fleet = master.graph, master.fleet
    assert fleet is not None
    paths, values = master.support
    found = []
    if FRACTIONAL < values.sum() % 1 < 1 - FRACTIONAL:
        fewer, everything = math.floor(values.sum()), np.ones(len(graph.arcs), bool)
        sides = (everything, replace(fleet, most=fewer)), (everything, replace(fleet, least=fewer + 1))
        found.append(Branch(sides))
    travels = graph.arcs.kind[paths.values] != FORK
    arcs = paths.values[travels]
    edges = graph.arcs.origin[arcs].astype(np.int64) * graph.vertices + graph.arcs.target[arcs]
    edges, first, which = np.unique(edges, return_index=True, return_inverse=True)
    flow = np.bincount(which, values[paths.owners[travels]], len(edges))
    distance = np.where(edges == graph.vertices - 1, 0, np.minimum(flow, 1 - flow))
    cost = graph.arcs.cost[arcs[first]]
    worth = distance * np.sqrt(cost + 0.1 * cost.sum() / max(1, len(cost)) + 1e-9)
    for index in np.argsort(-worth, kind="stable")[:count]:
        if distance[index] > FRACTIONAL:
            found.append(edge_branch(graph, fleet, *divmod(int(edges[index]), graph.vertices)))
    return found


def strong_branch(parent: ColumnGeneration, cutoff: float, count: int) -> list[ColumnGeneration]:
    """The two sides of the most promising branch, or none if there is nothing to branch on.

    Candidates are ranked by the master alone, and the best few again with some heuristic pricing.
    """
    master = parent.master
    master.trim(3 * len(master.solution.duals))
    value = master.solution.value

    def score(values: list[float]) -> float:
        return math.prod(max(1e-6 * value, min(side, cutoff) - value) for side in values)

    branches = candidates(master, int(MULT*count))
    estimates = [score([master.value_with(*side) for side in branch.sides]) for branch in branches]
    best, most = [], -math.inf
    for index in np.argsort(estimates, kind="stable")[::-1][:TRIED]:
        children = [_child(parent, *side) for side in branches[index].sides]
        if (worth := score([child.master.solution.value for child in children])) > most:
            best, most = children, worth
    return best


def _child(parent: ColumnGeneration, kept: Bools, fleet: Fleet) -> ColumnGeneration:
    """The parent's bound holds in each child, as do its duals."""
    old = parent.labeller
    master = parent.master.copy(parent.master.graph.keep(kept), fleet)
    child = ColumnGeneration(master, Labeller(old.budget, 1, old.middle), parent.box, parent.bound)
    child.work = dict(parent.work)
    child.estimate(ITS)
    return child
