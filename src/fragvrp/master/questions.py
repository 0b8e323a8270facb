"""The questions on which the route formulation can branch.

An answer only removes arcs, narrows their times, narrows the fleet or puts a toll on edges, so
pricing and FL work unchanged below it. Every solution lies on at least one side of each question.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.master.borders import Borders
from fragvrp.master.duals import Fleet
from fragvrp.master.master import Master
from fragvrp.model.arrays import Bools, Floats
from fragvrp.model.graph import FORK, StateGraph

FRACTIONAL = 0.01
KINDS = ("fleet", "border", "time", "fork", "edge")
REGIONS = 20


@dataclass(frozen=True)
class Side:
    """One answer. If it has a `vertex`, it limits when a vehicle may get there."""

    fleet: Fleet
    removed: Bools
    vertex: int | None = None
    window: tuple[float, float] = (-math.inf, math.inf)
    border: Borders | None = None

    def of(self, graph: StateGraph) -> StateGraph:
        arcs, (first, last) = graph.arcs, self.window
        enters = _enters(graph, self.vertex)
        latest = np.where(enters, last - arcs.duration, math.inf)
        latest[self.removed | (enters & (arcs.ready > last))] = -math.inf
        return graph.narrow(np.where(enters, first, -math.inf), latest)

    def loses(self, master: Master, schedules: tuple[Floats, Floats]) -> Bools:
        """Which of the master's routes this side rules out, as far as their schedules show."""
        paths, (first, last) = master.paths, self.window
        outside = (schedules[0] > last) | (schedules[1] < first)
        broken = self.removed[paths.values]
        broken |= _enters(master.graph, self.vertex)[paths.values] & outside
        return np.bincount(paths.owners[broken], minlength=len(paths)) > 0


@dataclass(frozen=True)
class Question:
    """Are there at most `first` vehicles? Is request `first` served on a fork? Is the edge from
    `first` to `second` travelled? Is vertex `first` reached by `time`, if at all? Is the
    `region` entered at most `first` times?
    """

    kind: str  # one of KINDS
    first: int
    second: int = 0
    time: float = field(default=0.0, compare=False)
    region: tuple[int, ...] = ()

    def sides(self, graph: StateGraph, fleet: Fleet) -> tuple[Side, Side]:
        arcs, first, second = graph.arcs, self.first, self.second
        nothing = np.zeros(len(arcs), bool)
        if self.kind == "fleet":
            few, many = replace(fleet, most=first), replace(fleet, least=first + 1)
            return Side(few, nothing), Side(many, nothing)
        if self.kind == "border":
            seldom, often = Borders.sides(np.isin(np.arange(graph.vertices), self.region), first)
            return Side(fleet, nothing, border=seldom), Side(fleet, nothing, border=often)
        if self.kind == "time":  # times are whole numbers
            early, late = (-math.inf, self.time), (self.time + 1, math.inf)
            return Side(fleet, nothing, first, early), Side(fleet, nothing, first, late)
        forks, serves = arcs.kind == FORK, nothing.copy()
        requests = (first,) if self.kind == "fork" else (first - 1, second - 1)
        serves[arcs.covers.owners[np.isin(arcs.covers.values, requests)]] = True
        if self.kind == "fork":
            return Side(fleet, serves & forks), Side(fleet, serves & ~forks)
        # If a vehicle travels the edge, none leaves its origin or enters its target in another
        # way, depots aside, and no fork serves either.
        leaves, enters = ~forks & (arcs.origin == first), _enters(graph, second)
        rivals = serves & forks
        if first != 0:
            rivals |= leaves & ~enters
        if second != graph.vertices - 1:
            rivals |= enters & ~leaves
        return Side(fleet, leaves & enters), Side(fleet, rivals)


def open_questions(master: Master) -> list[list[Question]]:
    """Those that the master's solution answers fractionally: by kind, the most promising first."""
    total = master.support[1].sum()
    worth = _flow_questions(master) | _time_questions(master) | _border_questions(master)
    if FRACTIONAL < total % 1 < 1 - FRACTIONAL:
        worth[Question("fleet", math.floor(total))] = 1.0
    ranked = sorted(worth, key=lambda question: -worth[question])
    return [[q for q in ranked if q.kind == kind] for kind in KINDS]


def _enters(graph: StateGraph, vertex: int | None) -> Bools:
    enters: Bools = (graph.arcs.kind != FORK) & (graph.arcs.target == vertex)
    return enters


def _flow_questions(master: Master) -> dict[Question, float]:
    """The more fractional and the dearer, the better."""
    graph, arcs = master.graph, master.graph.arcs
    paths, values = master.support
    flows: dict[tuple[str, int, int], float] = defaultdict(float)
    costs = {}
    for arc, value in zip(paths.values.tolist(), values[paths.owners].tolist(), strict=True):
        keys = [("edge", int(arcs.origin[arc]), int(arcs.target[arc]))]
        if arcs.kind[arc] == FORK:
            keys = [("fork", request, 0) for request in arcs.covers[arc].tolist()]
        for key in keys:
            flows[key] += value
            costs[key] = float(arcs.cost[arc])
    flows.pop(("edge", 0, graph.vertices - 1), None)  # many vehicles may travel it
    typical = sum(costs.values()) / max(1, len(costs)) + 1e-9
    return {
        Question(*key): distance * math.sqrt(costs[key] + 0.1 * typical)
        for key, flow in flows.items()
        if (distance := min(flow, 1 - flow)) > FRACTIONAL
    }


def _border_questions(master: Master) -> dict[Question, float]:
    if not master.borders.room or master.uses_artificials:
        return {}
    regions = master.atlas.regions(master.graph, *master.support, REGIONS)
    return {
        Question("border", most, region=tuple(np.flatnonzero(inside).tolist())): -rank
        for rank, (inside, most) in enumerate(regions)
    }


def _time_questions(master: Master) -> dict[Question, float]:
    """For each vertex, the time that the most flow misses by the most, on either side."""
    graph = master.graph
    paths, values = master.support
    earliest, latest = graph.kernel.schedules(paths)
    vertices = np.where(graph.arcs.kind == FORK, 0, graph.arcs.target)[paths.values]
    flows, worth = values[paths.owners], {}
    for vertex in range(1, graph.vertices - 1):
        visits = np.flatnonzero((vertices == vertex) & np.isfinite(earliest))
        first, last, flow = earliest[visits], latest[visits], flows[visits]
        if not len(visits) or first.max() <= last.min():
            continue
        times = np.floor(np.linspace(last.min(), first.max() - 1, 18)[1:-1])[:, None]
        too_late, too_early = np.maximum(0, first - times), np.maximum(0, times + 1 - last)
        scores = (np.sqrt(too_late) @ flow) * (np.sqrt(too_early) @ flow)
        best = int(np.argmax(scores))
        if min((too_late[best] > 0) @ flow, (too_early[best] > 0) @ flow) > FRACTIONAL:
            worth[Question("time", vertex, time=float(times[best, 0]))] = float(scores[best])
    return worth
