"""The resourced nodes: for each node, the times and the loads at which it has copies."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from fragvrp.model.arrays import Floats, Indices, Ints, ranges
from fragvrp.model.graph import SINK, SOURCE, StateGraph

TIME, LOAD = 0, 1


@dataclass(frozen=True)
class Axis:
    """One resource's points, sorted by state and then by value."""

    first: Indices  # by state, with one more entry at the end
    keys: np.ndarray[tuple[int, ...], np.dtype[np.complex128]]  # state + 1j * value

    @property
    def values(self) -> Floats:
        return self.keys.imag

    @property
    def counts(self) -> Indices:
        return np.diff(self.first)

    def round_down(self, states: Ints, values: Floats) -> Indices:
        """The index of each state's last point that is at most the value."""
        places = np.searchsorted(self.keys, states + 1j * values, side="right") - 1
        return np.maximum(places, self.first[states])


@dataclass
class Grid:
    """A node has a copy for each pair of one of its times and one of its loads.

    Rounding down is then the same in either order, and a time that DDD adds serves every load, so
    no equivalent of an underestimating chain survives at another load. The grid only ever grows.
    """

    graph: StateGraph
    steps: tuple[float, float]  # between the first points of each resource; infinite for one point
    max_steps: int = 1  # a longer range gets wider steps
    added: tuple[set[tuple[int, float]], ...] = field(default_factory=lambda: (set(), set()))

    def add(self, resource: int, node: int, value: float) -> bool:
        """Returns whether the point is new."""
        size = len(self.added[resource])
        if node > SINK and value > self.graph.least[resource][node]:
            self.added[resource].add((node, value))
        return len(self.added[resource]) > size

    def axis(self, resource: int, nodes: Ints) -> Axis:
        """Each node's first point is the least value that it can have (Property 1)."""
        least, most = self.graph.least[resource], self.graph.most[resource]
        depots = np.array([SOURCE + 1j * least[SOURCE], SINK])
        points = [depots, nodes + 1j * least[nodes]]
        if self.steps[resource] < math.inf:
            span = most[nodes] - least[nodes]
            step = np.ceil(np.maximum(self.steps[resource], span / self.max_steps))
            counts = (span // step).astype(np.int64)
            owner = np.repeat(np.arange(len(nodes)), counts)
            values = least[nodes][owner] + ranges(np.ones_like(counts), counts) * step[owner]
            points.append(nodes[owner] + 1j * values)
        added = np.array([complex(*point) for point in self.added[resource]], complex)
        keys = np.unique(np.concatenate([*points, added[np.isin(added.real, nodes)]]))
        return Axis(np.searchsorted(keys.real, np.arange(self.graph.states + 1)), keys)
