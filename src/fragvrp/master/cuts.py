"""Rank-1 cuts (Section 3.3.1), for routes and for fragments alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from fragvrp import _kernels
from fragvrp.model.arrays import Floats, Ints, Ragged, Table
from fragvrp.model.graph import StateGraph
from fragvrp.runtime.budget import Budget

LEAST_VIOLATION = 0.02


@dataclass(frozen=True)
class Cuts(Table):
    """A column's coefficient is the floor of the sum of its members' numerator / denominator.

    Each request is served once, so the coefficients add up to at most the floor of the sum over all
    members. That holds however routes are divided, so for fragments too, and for a route that
    forgets its remainder on leaving the cut's memory.
    """

    members: Ragged
    numerators: Ragged
    denominators: Ints
    memory: Ragged  # vertices and edges, as cut_table.hpp numbers them

    @staticmethod
    def none() -> Cuts:
        return Cuts(Ragged.of([]), Ragged.of([]), np.zeros(0, np.int32), Ragged.of([]))

    @property
    def limits(self) -> Floats:
        totals = np.bincount(self.numerators.owners, self.numerators.values, len(self))
        return (totals // self.denominators).astype(np.float64)

    def key(self, cut: int) -> bytes:
        """Equal for cuts that differ only in their memory."""
        parts = self.members[cut], self.numerators[cut], self.denominators[cut]
        return b"".join(part.tobytes() for part in parts)

    def coefficients(
        self, graph: StateGraph, paths: Ragged, budget: Budget, *, limited: bool
    ) -> csr_array:
        """One row for each path."""
        found = _kernels.cut_coefficients(graph.kernel, self, paths, limited, budget)
        return found.counts(len(self))

    def remembering(self, graph: StateGraph, paths: Ragged, *, by_edge: bool) -> Cuts:
        """The cuts, with just enough memory for these paths to keep their coefficients."""
        return replace(self, memory=_kernels.cut_memories(graph.kernel, self, paths, by_edge))


def separate(
    graph: StateGraph,
    paths: Ragged,
    values: Floats,
    sizes: Sequence[int],
    count: int,
    budget: Budget,
) -> Cuts:
    """Up to `count` cuts that the columns violate, spread over the requests and without memory."""
    per_request = max(3, 8 * count // graph.requests)
    members, numerators, denominators = _kernels.separate(
        graph.requests,
        graph.covers(paths),
        values,
        sizes,
        LEAST_VIOLATION,
        count,
        per_request,
        budget,
    )
    return Cuts(members, numerators, denominators, Ragged.of([] for _ in denominators))
