"""Limits on how often the vehicles enter a region, and the regions worth branching on.

A relaxation may send half a vehicle to a far region, along ever new edges as branching takes them
away. A limit on all the edges across the region's border ends that in one step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragvrp.model.arrays import Bools, Floats, Indices, Ragged, Table
from fragvrp.model.graph import FORK, StateGraph

MAX_CENTRES = 150
FRACTIONAL = 0.05


@dataclass(frozen=True)
class Borders(Table):
    """Each is a row with an upper limit and no negative coefficient, like a cut.

    A solution reaches each vertex of a region once. So it enters at least k times exactly when it
    reaches at most all but k of them in another way: from inside, or on a fork.
    """

    inside: Bools  # by border, then vertex; never a depot
    at_least: Bools
    entries: Indices

    @staticmethod
    def none(vertices: int) -> Borders:
        return Borders(np.zeros((0, vertices), bool), np.zeros(0, bool), np.zeros(0, np.int64))

    @staticmethod
    def sides(inside: Bools, most: int) -> tuple[Borders, Borders]:
        """The region is entered at most so often, or more often."""
        both = Borders(np.stack([inside] * 2), np.array([False, True]), most + np.arange(2))
        return both.where(~both.at_least), both.where(both.at_least)

    @property
    def limits(self) -> Floats:
        return np.where(self.at_least, self.inside.sum(axis=1) - self.entries, self.entries) * 1.0

    def coefficients(self, graph: StateGraph, paths: Ragged) -> Floats:
        """One row for each path."""
        result = np.zeros((len(paths), len(self)))
        if not len(self):
            return result
        arcs, steps, owners = graph.arcs, paths.values, paths.owners
        forks = arcs.kind[steps] == FORK
        origin, target = arcs.origin[steps[~forks]], arcs.target[steps[~forks]]
        flown = arcs.covers.take(steps[forks])
        for border, (inside, at_least) in enumerate(zip(self.inside, self.at_least, strict=True)):
            counted = owners[~forks][inside[target] & (inside[origin] == at_least)]
            if at_least:
                counted = np.append(counted, owners[forks][flown.owners[inside[flown.values + 1]]])
            result[:, border] = np.bincount(counted, minlength=len(paths))
        return result

    def tolls(self, penalties: Floats) -> Floats:
        """What each edge pays, by origin and then target; then what each vertex pays on a fork."""
        origins = self.inside == self.at_least[:, None]
        targets = penalties[:, None] * self.inside
        return np.append(origins.T @ targets, self.at_least @ targets)

    @property
    def room(self) -> int:
        """How many more borders fit into the one word in which a fragment counts its entries."""
        return 64 // self._width - len(self)

    @property
    def counters(self) -> NDArray[np.uint64]:
        """For each vertex, the lowest bit of that count for each of its regions."""
        assert self.room >= 0
        bits = np.array([1 << self._width * border for border in range(len(self))], np.uint64)
        return bits @ self.inside.astype(np.uint64)

    @property
    def _width(self) -> int:
        return int(self.inside.shape[1]).bit_length()


class Atlas:
    """Families of nested regions: beyond a distance from the depot, around a centre, and nearer to
    a centre than to the depot by some margin.
    """

    def __init__(self, graph: StateGraph) -> None:
        arcs, size = graph.arcs, graph.vertices
        spread = np.linspace(1, size - 2, min(MAX_CENTRES, size - 2)).astype(np.int64)
        row = np.full(size, -1)
        row[spread], row[[0, -1]] = 1 + np.arange(len(spread)), 0
        edges = arcs.kind != FORK
        distance = np.full((1 + len(spread), size), arcs.cost[edges].max(initial=0.0))
        for one, other in ((arcs.origin, arcs.target), (arcs.target, arcs.origin)):
            known = edges & (row[one] >= 0)
            distance[row[one[known]], other[known]] = arcs.cost[known]
        distance[row[spread], spread] = 0
        depth = np.vstack([distance[0], -distance[1:], (distance[0] - distance[1:]) / 2])[:, 1:-1]
        order = np.argsort(-depth, axis=1, kind="stable")
        # Region m of a family holds the vertices of rank up to m, and has a moat around it.
        self._rank = np.pad(np.argsort(order, axis=1), ((0, 0), (1, 1)), constant_values=size - 2)
        self._moat = -np.diff(np.take_along_axis(depth, order, axis=1), axis=1)

    def regions(
        self, graph: StateGraph, paths: Ragged, values: Floats, count: int
    ) -> list[tuple[Bools, int]]:
        """Regions that these paths enter a fractional number of times, with that number's floor.

        The best lie amid a wide belt in which the number stays between the same whole ones.
        """
        families, size = self._moat.shape
        if not size:
            return []
        edges = graph.arcs.kind[paths.values] != FORK
        steps, owners = paths.values[edges], paths.owners[edges]
        first = self._rank[:, graph.arcs.target[steps]]
        beyond = np.maximum(first, self._rank[:, graph.arcs.origin[steps]])
        offset, flow = (size + 2) * np.arange(families)[:, None], np.tile(values[owners], families)
        gained, lost = (
            np.bincount((offset + rank).ravel(), flow, families * (size + 2))
            for rank in (first, beyond)
        )
        entries = np.cumsum((gained - lost).reshape(families, -1), axis=1)[:, :size]
        fraction = np.abs(entries - np.rint(entries))
        floors = np.where(fraction > FRACTIONAL, np.floor(entries), -1)
        worth = np.where(floors > 0, fraction * self._moat, 0).ravel()
        starts = np.flatnonzero(np.diff(floors, axis=1, prepend=-2))
        totals, ends = np.add.reduceat(worth, starts), np.append(starts[1:], len(worth))
        found: dict[bytes, tuple[Bools, int]] = {}
        for belt in np.argsort(-totals, kind="stable")[: 10 * count].tolist():
            if totals[belt] < 1e-6 or len(found) == count:
                break
            middle = np.argmax(np.cumsum(worth[starts[belt] : ends[belt]]) >= totals[belt] / 2)
            family, last = divmod(int(starts[belt] + middle), size)
            crossing = owners[(first[family] <= last) & (beyond[family] > last)]
            unsettled = crossing[values[crossing] < 1 - 1e-6].tobytes()
            found.setdefault(unsettled, (self._rank[family] <= last, int(floors[family, last])))
        return list(found.values())
