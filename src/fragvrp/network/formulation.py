"""RFN (Section 3.1.6): the network flow formulation, with the rows that strengthen it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from fragvrp.fragments.fragments import Fragments, Starts
from fragvrp.master.cuts import Cuts
from fragvrp.master.duals import Fleet
from fragvrp.model.arrays import Bools, Floats, Indices, Ints
from fragvrp.model.graph import SOURCE, StateGraph
from fragvrp.network.grid import Grid
from fragvrp.network.network import Network
from fragvrp.runtime.budget import Budget


@dataclass(frozen=True)
class Searched:
    """For each fragment, whether an earlier phase had it, and with which ranges."""

    known: Bools
    starts: Starts


@dataclass(frozen=True)
class Formulation:
    """One row of `entries` for each resourced fragment, then one for each holdover arc."""

    network: Network
    cost: Floats
    entries: csr_array
    lower: Floats
    upper: Floats
    first_cut: int  # the rank-1 cuts are the last rows


@dataclass(frozen=True)
class FragmentProblem:
    """All that RFN is built from."""

    graph: StateGraph
    fleet: Fleet
    fragments: Fragments
    starts: Starts
    grid: Grid
    cuts: Cuts = field(default_factory=Cuts.none)
    searched: Searched | None = None
    cycles: tuple[Ints, ...] = ()  # sets of nodes on which a solution closed a cycle

    def keep(self, rows: Indices, starts: Starts | None = None) -> FragmentProblem:
        old = self.searched
        return replace(
            self,
            fragments=self.fragments.take(rows),
            starts=self.starts.take(rows) if starts is None else starts,
            searched=old and Searched(old.known[rows], old.starts.take(rows)),
        )

    def among(self, nodes: Ints) -> Bools:
        """The fragments from one of these nodes to another. A solution uses fewer of them than
        there are nodes, since it enters each node at most once and closes no cycle.
        """
        return np.isin(self.fragments.start, nodes) & np.isin(self.fragments.end, nodes)

    def formulate(self, budget: Budget) -> Formulation:
        graph, fragments = self.graph, self.fragments
        network = Network.build(fragments, self.starts, self.grid)
        budget.check()
        fragment, size = network.fragment, network.resourced_nodes
        sums = [
            (fragments.start[fragment] == SOURCE, float(self.fleet.least), float(self.fleet.most))
        ]
        sums += [
            (self.among(nodes)[fragment], -math.inf, len(nodes) - 1.0) for nodes in self.cycles
        ]
        if self.searched is not None:
            # Step 6's branching constraint. The earlier phase's network was no finer than this, so
            # it held every solution made of its own copies: a better one uses some other copy.
            old = self.searched.known[fragment] & network.within(self.searched.starts)
            sums.append((~old, 1.0, math.inf))
        members, lower, upper = zip(*sums, strict=True)
        blocks = [
            _incidence(network.tails, network.heads, size),
            graph.covers(fragments.paths).counts(graph.requests)[fragment],
            *(csr_array(column[:, None].astype(np.float64)) for column in members),
            self.cuts.coefficients(graph, fragments.paths, budget, limited=False)[fragment],
        ]
        entries = csr_array(hstack(blocks, format="csr"))
        holdovers = _incidence(*network.holdover_arcs, entries.shape[1])
        equal = np.append(np.zeros(size), np.ones(graph.requests))
        return Formulation(
            network,
            np.append(fragments.cost[fragment], np.zeros(holdovers.shape[0])),
            csr_array(vstack([entries, holdovers], format="csr")),
            np.concatenate([equal, lower, np.full(len(self.cuts), -math.inf)]),
            np.concatenate([equal, upper, self.cuts.limits]),
            entries.shape[1] - len(self.cuts),
        )


def _incidence(tails: Indices, heads: Indices, width: int) -> csr_array:
    nodes = np.column_stack([tails, heads])
    real = nodes >= 0
    signs = np.broadcast_to([-1.0, 1.0], nodes.shape)
    starts = np.append(0, np.cumsum(real.sum(axis=1)))
    matrix = csr_array((signs[real], nodes[real], starts), shape=(len(tails), width))
    matrix.sort_indices()
    return matrix
