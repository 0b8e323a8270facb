"""Strong branching in the route formulation.

A branch only removes arcs or narrows the fleet, so pricing and FL work unchanged below it.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from fragvrp.arrays import Bools
from fragvrp.graph import FORK, StateGraph
from fragvrp.master.duals import Fleet
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import Master
from fragvrp.master.pricing import Labeller

FRACTIONAL = 0.01
CANDIDATES = 10  # ranked by the master alone; more near the root
FINALISTS = 2  # ranked again with some pricing
PRICING_ROUNDS = 5
PIVOTS = 100

# ("fleet", at most, 0), ("fork", request, 0) or ("edge", origin, target)
Question = tuple[str, int, int]
Side = tuple[Bools, Fleet]  # the arcs kept, and the fleet


def sides(question: Question, graph: StateGraph, fleet: Fleet) -> tuple[Side, Side]:
    """Every solution lies on one of the two."""
    kind, first, second = question
    arcs = graph.arcs
    if kind == "fleet":
        everything = np.ones(len(arcs), bool)
        return (everything, replace(fleet, most=first)), (
            everything,
            replace(fleet, least=first + 1),
        )
    forks, serves = arcs.kind == FORK, np.zeros(len(arcs), bool)
    requests = (first,) if kind == "fork" else (first - 1, second - 1)
    serves[arcs.covers.owners[np.isin(arcs.covers.values, requests)]] = True
    if kind == "fork":  # a request is served on a fork, or not
        return (~(serves & forks), fleet), (~(serves & ~forks), fleet)
    # If a vehicle travels the edge, none leaves its origin or enters its target in another way,
    # depots aside, and no fork serves either.
    leaves, enters = ~forks & (arcs.origin == first), ~forks & (arcs.target == second)
    rivals = serves & forks
    if first != 0:
        rivals |= leaves & ~enters
    if second != graph.vertices - 1:
        rivals |= enters & ~leaves
    return (~(leaves & enters), fleet), (~rivals, fleet)


def open_questions(master: Master) -> list[Question]:
    """Those that the solution answers fractionally, the more fractional and dearer first."""
    graph, arcs = master.graph, master.graph.arcs
    paths, values = master.support
    flows: dict[Question, float] = {}
    costs: dict[Question, float] = {}
    for arc, value in zip(paths.values.tolist(), values[paths.owners].tolist(), strict=True):
        questions: list[Question] = [("fork", request, 0) for request in arcs.covers[arc].tolist()]
        if arcs.kind[arc] != FORK:
            questions = [("edge", int(arcs.origin[arc]), int(arcs.target[arc]))]
        for question in questions:
            flows[question] = flows.get(question, 0.0) + value
            costs[question] = float(arcs.cost[arc]) * (4 if question[0] == "fork" else 1)
    flows.pop(("edge", 0, graph.vertices - 1), None)  # many vehicles may travel it
    typical = sum(costs.values()) / max(1, len(costs)) + 1e-9
    worth = {
        question: distance * math.sqrt(costs[question] + 0.1 * typical)
        for question, flow in flows.items()
        if (distance := min(flow, 1 - flow)) > FRACTIONAL
    }
    if FRACTIONAL < values.sum() % 1 < 1 - FRACTIONAL:
        worth["fleet", math.floor(values.sum()), 0] = math.inf
    return sorted(worth, key=lambda question: -worth[question])


class Brancher:
    """Remembers how well each question did, and tries the best of those again."""

    def __init__(self) -> None:
        self._scores: dict[Question, float] = {}

    def branch(
        self, parent: ColumnGeneration, cutoff: float, depth: int, threads: int
    ) -> list[ColumnGeneration]:
        """The two sides of the most promising question, or none if no question is open."""
        master = parent.master
        assert master.fleet is not None
        graph, fleet = master.graph, master.fleet
        master.trim(2 * len(master.solution.duals))
        value = master.solution.value
        more = 3 if depth == 0 else 2 if depth < 3 else 1

        def score(values: list[float]) -> float:
            return math.prod(max(1e-6 * value, 1e-9, min(side, cutoff) - value) for side in values)

        questions = open_questions(master)
        known = sorted((q for q in questions if q in self._scores), key=lambda q: -self._scores[q])
        chosen = known[: more * CANDIDATES // 2]
        chosen += [q for q in questions if q not in self._scores] + known[len(chosen) :]
        scores = {
            question: score(
                [master.value_with(*side, PIVOTS) for side in sides(question, graph, fleet)]
            )
            for question in chosen[: more * CANDIDATES]
        }
        for question, worth in scores.items():
            self._scores[question] = (worth + self._scores.get(question, worth)) / 2
        finalists = sorted(scores, key=lambda q: -scores[q])[: FINALISTS + more - 1]
        children = [_child(parent, *side) for q in finalists for side in sides(q, graph, fleet)]
        with ThreadPoolExecutor(threads) as pool:
            values = list(pool.map(lambda child: child.estimate(PRICING_ROUNDS), children))
        best = max(range(0, len(children), 2), key=lambda i: score(values[i : i + 2]), default=0)
        return children[best : best + 2]


def _child(parent: ColumnGeneration, kept: Bools, fleet: Fleet) -> ColumnGeneration:
    """The parent's bound holds in each child, as do its duals."""
    old = parent.labeller
    master = parent.master.copy(parent.master.graph.keep(kept), fleet)
    child = ColumnGeneration(master, Labeller(old.budget, 1, old.middle), parent.box, parent.bound)
    child.work = dict(parent.work)
    return child
