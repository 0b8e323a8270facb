"""The ng-memory, grown on demand: a route may return to a request only after forgetting it.

`remembers[v, r]` says that a route which has served request r still remembers it at vertex v.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fragvrp.model.arrays import Bools, Ints, Ragged
from fragvrp.model.graph import FORK, StateGraph

FIRST_NEIGHBOURS = 6


def first_memory(graph: StateGraph) -> Bools:
    """Each request is remembered where it is served, and at the nearest stops that a vehicle could
    shuttle to and from. With forks, the completion bounds need no memory, and more only costs time.
    """
    remembers = np.eye(graph.vertices, graph.requests, -1, dtype=bool)
    if graph.has_forks:
        return remembers
    arcs = graph.arcs
    tails, heads = arcs.tail.astype(np.int64), arcs.head.astype(np.int64)
    both_ways = np.isin(heads * graph.states + tails, (tails * graph.states + heads)[graph.usable])
    rows = np.flatnonzero(both_ways & graph.usable & (arcs.covers.lengths == 1))
    rows = rows[np.lexsort((arcs.cost[rows], arcs.origin[rows]))]
    origins = arcs.origin[rows]
    near = rows[np.arange(len(rows)) - np.searchsorted(origins, origins) < FIRST_NEIGHBOURS]
    remembers[arcs.origin[near], arcs.covers.take(near).values] = True
    return remembers


def cycles(graph: StateGraph, paths: Ragged) -> Iterator[tuple[int, int, Ints]]:
    """Each path that serves a request again, that request, and the vertices passed in between."""
    arcs, steps = graph.arcs, paths.values
    vertices = np.where(arcs.kind[steps] == FORK, arcs.origin[steps], arcs.target[steps])
    served = arcs.covers.take(steps)
    step = served.owners
    path = paths.owners[step]
    keys = path * graph.requests + served.values
    order = np.argsort(keys, kind="stable")
    for again in np.flatnonzero(np.diff(keys[order]) == 0):
        first, second = order[again], order[again + 1]
        yield int(path[first]), int(served.values[first]), vertices[step[first] : step[second]]


def forbid_cycles(remembers: Bools, graph: StateGraph, paths: Ragged, limit: float) -> Bools:
    """Grow the memory to forbid these paths' cycles, unless a vertex would remember too much."""
    grown = remembers.copy()
    for _, request, between in sorted(cycles(graph, paths), key=lambda cycle: len(cycle[2])):
        lacking = between[~grown[between, request]]
        if np.all(grown[lacking].sum(axis=1) < limit):
            grown[lacking, request] = True
    return grown


def forbidden(remembers: Bools, graph: StateGraph, paths: Ragged) -> Bools:
    """Which paths serve a request while they remember it."""
    broken = np.zeros(len(paths), bool)
    for path, request, between in cycles(graph, paths):
        broken[path] |= remembers[between, request].all()
    return broken


def packed(remembers: Bools) -> NDArray[np.uint64]:
    """The bitsets that the kernels take."""
    padded = np.pad(remembers, ((0, 0), (0, -remembers.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
