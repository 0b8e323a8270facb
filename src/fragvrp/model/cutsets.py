"""Cutset rows: limits on how often the vehicles enter a region.

A relaxation may send half a vehicle to a far region, along ever new edges as branching takes them
away. A limit on all the edges into the region ends that in one step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragvrp.model.arrays import Bools, Floats, Indices, Table
from fragvrp.model.columns import Columns
from fragvrp.model.decisions import CutsetDecision


@dataclass(frozen=True)
class Cutsets(Table):
    """Each is a row with an upper limit and no negative coefficient, like a cut.

    A solution reaches each vertex of a region once. So it enters at least k times exactly when it
    reaches at most all but k of them in another way: from inside, or on a fork.
    """

    inside: Bools  # by row, then vertex; never a depot
    at_least: Bools
    entries: Indices

    @staticmethod
    def none(vertices: int) -> Cutsets:
        return Cutsets(np.zeros((0, vertices), bool), np.zeros(0, bool), np.zeros(0, np.int64))

    @staticmethod
    def of(decision: CutsetDecision, vertices: int) -> Cutsets:
        inside = np.isin(np.arange(vertices), decision.region)[None]
        return Cutsets(inside, np.array([decision.at_least]), np.array([decision.entries]))

    def decisions(self) -> tuple[CutsetDecision, ...]:
        rows = zip(self.inside, self.at_least.tolist(), self.entries.tolist(), strict=True)
        return tuple(
            CutsetDecision(tuple(np.flatnonzero(inside).tolist()), *rest) for inside, *rest in rows
        )

    @property
    def limits(self) -> Floats:
        return np.where(self.at_least, self.inside.sum(axis=1) - self.entries, self.entries) * 1.0

    def coefficients(self, columns: Columns) -> Floats:
        """One row for each column."""
        result = np.zeros((len(columns), len(self)))
        for row, (inside, at_least) in enumerate(zip(self.inside, self.at_least, strict=True)):
            legs = columns.legs
            counted = 1.0 * (
                ~legs.is_fork & inside[legs.target] & (inside[legs.origin] == at_least)
            )
            if at_least:
                counted += legs.flown.sums(inside)
            result[:, row] = np.bincount(legs.route, counted, len(columns))
        return result

    def spread(self, penalties: Floats) -> Floats:
        """What each edge pays, by origin and then target; then what each vertex pays on a fork."""
        origins = self.inside == self.at_least[:, None]
        targets = penalties[:, None] * self.inside
        return np.append(origins.T @ targets, self.at_least @ targets)

    @property
    def room(self) -> int:
        """How many more rows fit into the one word in which a fragment counts its entries."""
        return 64 // self._width - len(self)

    @property
    def counters(self) -> NDArray[np.uint64]:
        """For each vertex, the lowest bit of that count for each of its regions."""
        assert self.room >= 0
        bits = np.array([1 << self._width * row for row in range(len(self))], np.uint64)
        return bits @ self.inside.astype(np.uint64)

    @property
    def _width(self) -> int:
        return int(self.inside.shape[1]).bit_length()
