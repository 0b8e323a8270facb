"""The resource expanded network (Section 3.1.5)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fragvrp.fragments.fragments import Fragments, Starts
from fragvrp.model.arrays import Bools, Floats, Indices, Ints, Table, ranges
from fragvrp.model.graph import SINK
from fragvrp.model.timing import end_time
from fragvrp.network.grid import LOAD, TIME, Axis, Grid


@dataclass(frozen=True)
class Span(Table):
    """Along one resource, the points that a resourced fragment stands for, and where it ends."""

    first: Indices
    last: Indices
    end: Indices


@dataclass(frozen=True)
class Network:
    """Each fragment leaves every copy from which a wanted route may start it (Property 2), and ends
    at the latest copy that does not overestimate its true end (Properties 3 and 4).

    Copies of a fragment that end at the same resourced node are one column, which leaves from the
    latest of them: the others reach it by holdover arcs (Property 5).
    """

    fragments: Fragments
    starts: Starts
    axes: tuple[Axis, Axis]
    fragment: Indices  # by resourced fragment, ascending
    spans: tuple[Span, Span]  # likewise
    offset: Indices  # by state, the number of its first resourced node; the depots have none

    @staticmethod
    def build(fragments: Fragments, starts: Starts, grid: Grid) -> Network:
        nodes = fragments.nodes
        axes = times, loads = grid.axis(TIME, nodes), grid.axis(LOAD, nodes)
        no_wait = np.zeros(len(fragments))
        by_time, time_spans = _spans(
            times,
            fragments,
            starts.first_time,
            starts.last_time,
            fragments.duration,
            fragments.ready,
        )
        by_load, load_spans = _spans(
            loads, fragments, starts.least_load, starts.most_load, fragments.load, no_wait
        )
        counts = np.bincount(by_load, minlength=len(fragments))
        time = np.repeat(np.arange(len(by_time)), counts[by_time])
        load = ranges((np.cumsum(counts) - counts)[by_time], counts[by_time])
        copies = times.counts * loads.counts
        copies[: SINK + 1] = 0
        spans = time_spans.take(time), load_spans.take(load)
        return Network(
            fragments, starts, axes, by_time[time], spans, np.append(0, np.cumsum(copies))
        )

    def __len__(self) -> int:
        return len(self.fragment)

    @property
    def copies(self) -> int:
        """The resourced fragments as the paper counts them, before any are made one column."""
        time, load = (span.last - span.first + 1 for span in self.spans)
        return int(time @ load)

    @property
    def resourced_nodes(self) -> int:
        return int(self.offset[-1])

    def flow(self, values: Floats) -> Floats:
        """By fragment, from a solution of RFN."""
        return np.bincount(self.fragment, values[: len(self)], len(self.fragments)).astype(
            np.float64
        )

    @property
    def tails(self) -> Indices:
        """The resourced node that each resourced fragment leaves, or -1 for the depot."""
        time, load = self.spans
        return self._number(self.fragments.start[self.fragment], time.last, load.last)

    @property
    def heads(self) -> Indices:
        time, load = self.spans
        return self._number(self.fragments.end[self.fragment], time.end, load.end)

    def _number(self, states: Ints, time: Indices, load: Indices) -> Indices:
        times, loads = self.axes
        place = (time - times.first[states]) * loads.counts[states] + load - loads.first[states]
        return np.where(states > SINK, self.offset[states] + place, -1)

    @property
    def holdover_arcs(self) -> tuple[Indices, Indices]:
        """Tails and heads: from each resourced node to the next in time, and in load."""
        copies = np.diff(self.offset)
        state = np.repeat(np.arange(len(copies)), copies)
        node = np.arange(len(state))
        place, loads = node - self.offset[state], self.axes[LOAD].counts[state]
        later, heavier = place + loads < copies[state], (place + 1) % loads > 0
        tails = np.concatenate([node[later], node[heavier]])
        return tails, np.concatenate([(node + loads)[later], node[heavier] + 1])

    def within(self, starts: Starts) -> Bools:
        """Which resourced fragments stand only for copies that these ranges also call for."""
        inside = np.ones(len(self), bool)
        state = self.fragments.start[self.fragment]
        limits = (starts.first_time, starts.last_time), (starts.least_load, starts.most_load)
        for axis, span, (low, high) in zip(self.axes, self.spans, limits, strict=True):
            inside &= axis.round_down(state, low[self.fragment]) <= span.first
            inside &= span.last <= axis.round_down(state, high[self.fragment])
        return inside

    def narrowed(self, kept: Bools) -> tuple[Indices, Starts]:
        """The fragments that keep a copy, and their ranges cut down to those copies."""
        rows, first = np.unique(self.fragment[kept], return_index=True)
        old, state = self.starts.take(rows), self.fragments.start[rows]
        limits = []
        for axis, span in zip(self.axes, self.spans, strict=True):
            low = np.minimum.reduceat(span.first[kept], first)
            beyond = np.maximum.reduceat(span.last[kept], first) + 1
            inner = beyond < axis.first[state + 1]
            high = np.where(inner, axis.values[np.where(inner, beyond, 0)] - 1, np.inf)
            limits.append((axis.values[low], high))
        return rows, old.within(Starts(*limits[0], *limits[1], old.reduced_cost))


def _spans(
    axis: Axis, fragments: Fragments, low: Floats, high: Floats, amount: Floats, ready: Floats
) -> tuple[Indices, Span]:
    first = axis.round_down(fragments.start, low)
    counts = axis.round_down(fragments.start, high) - first + 1
    fragment = np.repeat(np.arange(len(fragments)), counts)
    point = ranges(first, counts)
    arrives = end_time(axis.values[point], amount[fragment], ready[fragment])
    end = axis.round_down(fragments.end[fragment], arrives)
    changes = np.ones(len(point) + 1, bool)
    changes[1:-1] = (np.diff(fragment) != 0) | (np.diff(end) != 0)
    opens, closes = changes[:-1], changes[1:]
    return fragment[closes], Span(point[opens], point[closes], end[closes])
