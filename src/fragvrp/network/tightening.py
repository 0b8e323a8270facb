"""Work on RFN's linear relaxation before each MIP: refine, cut, and fix by reduced cost."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fragvrp.master.cuts import separate
from fragvrp.model.arrays import Floats
from fragvrp.model.settings import CUT_SIZES
from fragvrp.network.chains import FLOW, fractional_chains, underestimating_chains
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.grid import TIME
from fragvrp.network.primal import Hint, dive, hint_flow
from fragvrp.network.relaxation import Relaxation
from fragvrp.state.run import Run

CUTS_PER_ROUND = 60
MAX_CUTS = 400
TAILING_OFF = 0.015  # of the gap, in each of three rounds running


@dataclass(frozen=True)
class Tightened:
    problem: FragmentProblem
    bound: float
    flow: Floats  # the last LP solution, by fragment


def refine(run: Run, problem: FragmentProblem, chains: list[list[int]]) -> bool:
    """Add the true end of each fragment in each minimal underestimating chain (Section 3.2).

    By the longest arc property, the chain's last fragment can then no longer follow the others.
    Returns whether the grid grew.
    """
    grew = False
    for chain in chains:
        for part in underestimating_chains(problem.graph, problem.fragments, chain):
            if sum(problem.grid.add(part.resource, node, value) for node, value in part.ends):
                run.count("time_refinements" if part.resource == TIME else "load_refinements")
                grew = True
    return grew


def tighten(
    run: Run,
    problem: FragmentProblem,
    cutoff: float,
    *,
    refining: bool,
    hint: Hint | None = None,
    dive_steps: int = 0,
) -> Tightened:
    """Repeat until the bound tails off. What is dropped is in no solution within the cutoff."""
    bound, slow = -math.inf, 0
    order = problem.starts.reduced_cost
    while True:
        formulation = problem.formulate(run.budget)
        network = formulation.network
        first = np.argsort(order[network.fragment], kind="stable")[
            : 2 * len(formulation.lower) + 500
        ]
        lp = Relaxation(formulation, first, 2 * cutoff + 1000, run.budget)
        cuts, rebuild = problem.cuts, False
        while not rebuild:
            lp.solve(cutoff)
            gap = min(cutoff - lp.bound, 0.03 * abs(lp.bound))
            slow = slow + 1 if lp.bound - bound <= TAILING_OFF * gap else 0
            bound = max(bound, lp.bound)
            alive = lp.alive[: len(network)]
            flow = np.zeros(len(problem.fragments))
            np.add.at(flow, network.fragment, lp.values[: len(network)])
            binding = lp.duals[formulation.first_cut :] < 0
            if done := bound > cutoff or slow == 3 or not lp.feasible:
                break
            refined = refining and network.resourced_nodes > 0
            refined = refined and refine(run, problem, fractional_chains(network, lp.values))
            used = np.flatnonzero(flow > FLOW)
            paths = problem.fragments.paths
            room = min(CUTS_PER_ROUND, MAX_CUTS - int(binding.sum()))
            new = separate(
                problem.graph, paths.take(used), flow[used], CUT_SIZES, max(0, room), run.budget
            )
            if done := not refined and not len(new):
                break
            cuts, binding = cuts + new, np.append(binding, np.ones(len(new), bool))
            rebuild = refined or alive.mean() < 0.5 or len(cuts) > 2 * binding.sum() + 50
            if not rebuild:
                entries = new.coefficients(problem.graph, paths, run.budget, limited=False)
                lp.add_cuts(entries[network.fragment], new.limits)
        if hint and done and lp.feasible and bound <= cutoff:
            hint_flow(problem, formulation, lp.values, hint)
            dive(run, problem, formulation, lp, hint, dive_steps)
        rows, starts = network.narrowed(alive & (bound <= cutoff))
        order = np.full(len(problem.fragments), math.inf)
        np.minimum.at(order, network.fragment, lp.reduced_costs[: len(network)])
        order = order[rows] - flow[rows]
        starts = replace(starts, reduced_cost=order)
        problem = replace(problem.keep(rows, starts), cuts=cuts.where(binding))
        if done:
            return Tightened(problem, bound, flow[rows])
