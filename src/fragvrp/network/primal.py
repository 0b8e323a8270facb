"""Good solutions from RFN, early: with them, most of the network can be fixed by reduced cost."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import SINK, SOURCE, StateGraph
from fragvrp.network.chains import FLOW, fractional_chains, paths_of, underestimating_chains
from fragvrp.network.formulation import Formulation, FragmentProblem
from fragvrp.network.relaxation import Relaxation
from fragvrp.state.run import Run

# Takes routes, as paths of the graph, and their weights: where a good solution seems to lie.
Hint = Callable[[StateGraph, Ragged, Floats], None]


def hint_chains(
    problem: FragmentProblem, chains: list[list[int]], weights: Floats, hint: Hint
) -> None:
    """Pass on those of the chains that are routes."""
    graph, fragments = problem.graph, problem.fragments
    routes = [
        index
        for index, chain in enumerate(chains)
        if fragments.start[chain[0]] == SOURCE and fragments.end[chain[-1]] == SINK
        if not any(underestimating_chains(graph, fragments, chain))
    ]
    if routes:
        hint(graph, paths_of(fragments, [chains[index] for index in routes]), weights[routes])


def hint_flow(
    problem: FragmentProblem, formulation: Formulation, values: Floats, hint: Hint
) -> None:
    """Pass on the routes into which a fractional solution splits."""
    network = formulation.network
    flow = np.bincount(network.fragment, values[: len(network)], len(problem.fragments))
    chains = fractional_chains(network, values)
    hint_chains(problem, chains, np.array([flow[chain].min() for chain in chains]), hint)


def dive(
    run: Run,
    problem: FragmentProblem,
    formulation: Formulation,
    lp: Relaxation,
    hint: Hint,
    patience: int,
) -> None:
    """Dive from the relaxation's solution again and again, hinting at each step, until `patience`
    steps running have found no better solution.

    Each step fixes a fragment with much flow, by removing the others that serve its requests.
    """
    fragment, rng = formulation.network.fragment, np.random.default_rng(run.ledger.searches)
    covers = problem.graph.covers(problem.fragments.paths)
    serves = covers.counts(problem.graph.requests)
    lost, node, failures = np.zeros(len(lp.ids), bool), lp, 0
    while failures < patience and lp.bound <= run.cutoff:
        flow = np.bincount(fragment, node.values[: len(fragment)], len(covers))
        worth = np.where(flow < 1 - FLOW, flow, 0) * np.sqrt(covers.lengths)
        if not node.feasible or node.bound > run.cutoff or worth.max(initial=0) < FLOW:
            if node is lp:
                return
            node = lp
            continue
        chosen = int((worth * rng.uniform(0.3, 1, len(worth))).argmax())
        rivals = serves @ serves[[chosen]].toarray()[0] > 0
        rivals[chosen] = False
        lost[: len(fragment)] = rivals[fragment]
        node, cutoff = node.without(lost), run.cutoff
        node.solve(2 * cutoff)
        if node.feasible:
            hint_flow(problem, formulation, node.values, hint)
        failures = 0 if run.cutoff < cutoff else failures + 1
