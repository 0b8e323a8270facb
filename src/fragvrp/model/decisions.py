"""Branching decisions, stated on vertices, edges and requests.

Each function below gives the two branches of one question, and every solution lies in at least one
of them. A decision is plain data: a pricer applies it to its graph, and a pool to its routes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from fragvrp.model.arrays import Bools, Ints, Ragged
from fragvrp.model.fleet import Fleet


@dataclass(frozen=True)
class FleetDecision:
    """The number of vehicles lies in this range."""

    fleet: Fleet


@dataclass(frozen=True)
class EdgeDecision:
    """Some vehicle travels this edge, or none does. It is not the edge from depot to depot."""

    origin: int
    target: int
    used: bool

    def forbids(self, origin: Ints, target: Ints, is_fork: Bools, flown: Ragged, end: int) -> Bools:
        """Which legs it rules out. `end` is the vertex of the end depot."""
        leaves, enters = ~is_fork & (origin == self.origin), ~is_fork & (target == self.target)
        if not self.used:
            travels: Bools = leaves & enters
            return travels
        # No vehicle leaves its origin or enters its target in another way, depots aside, and no
        # fork serves either.
        rivals = flown.has_any((self.origin, self.target))
        if self.origin != 0:
            rivals |= leaves & ~enters
        if self.target != end:
            rivals |= enters & ~leaves
        return rivals


@dataclass(frozen=True)
class ForkDecision:
    """This vertex is served on a fork, or by a vehicle that stops there."""

    vertex: int
    on_fork: bool

    def forbids(self, origin: Ints, target: Ints, is_fork: Bools, flown: Ragged, end: int) -> Bools:
        """As `EdgeDecision.forbids`."""
        if self.on_fork:
            stops: Bools = ~is_fork & (target == self.vertex)
            return stops
        return flown.has_any((self.vertex,))


@dataclass(frozen=True)
class TimeDecision:
    """A vehicle that stops at this vertex gets there within these times, which are in ticks."""

    vertex: int
    first: float
    last: float


@dataclass(frozen=True)
class CutsetDecision:
    """The vehicles enter this set of vertices at most, or at least, so many times."""

    region: tuple[int, ...]
    at_least: bool
    entries: int


@dataclass(frozen=True)
class PairDecision:
    """Two requests share a route, or do not (Ryan and Foster). Only a pool can obey this."""

    first: int
    second: int
    together: bool


Decision = (
    FleetDecision | EdgeDecision | ForkDecision | TimeDecision | CutsetDecision | PairDecision
)


@dataclass(frozen=True)
class Candidate:
    """A question to branch on. It is the same question in every node that has its `key`."""

    kind: str
    key: tuple[int, ...]
    branches: tuple[Decision, Decision] = field(compare=False)


def on_fleet(fleet: Fleet, most: int) -> Candidate:
    few, many = Fleet(fleet.least, most), Fleet(most + 1, fleet.most)
    return Candidate("fleet", (most,), (FleetDecision(few), FleetDecision(many)))


def on_edge(origin: int, target: int) -> Candidate:
    branches = EdgeDecision(origin, target, False), EdgeDecision(origin, target, True)
    return Candidate("edge", (origin, target), branches)


def on_fork(vertex: int) -> Candidate:
    return Candidate("fork", (vertex,), (ForkDecision(vertex, False), ForkDecision(vertex, True)))


def on_time(vertex: int, time: float) -> Candidate:
    """Times are whole numbers of ticks, so none lies between the branches."""
    early, late = TimeDecision(vertex, -math.inf, time), TimeDecision(vertex, time + 1, math.inf)
    return Candidate("time", (vertex,), (early, late))


def on_cutset(region: tuple[int, ...], most: int) -> Candidate:
    seldom, often = CutsetDecision(region, False, most), CutsetDecision(region, True, most + 1)
    return Candidate("cutset", (most, *region), (seldom, often))


def on_pair(first: int, second: int) -> Candidate:
    branches = PairDecision(first, second, False), PairDecision(first, second, True)
    return Candidate("pair", (first, second), branches)
