"""Solving RFN, by dynamic discretization discovery (Section 3.2) or by branch-and-cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fragvrp.errors import SolverError
from fragvrp.model.arrays import Floats, Ints
from fragvrp.network.chains import chains_and_cycles, paths_of, underestimating_chains
from fragvrp.network.edges import with_edge_flows
from fragvrp.network.formulation import Formulation, FragmentProblem
from fragvrp.network.primal import Hint, hint_chains
from fragvrp.network.tightening import Tightened, refine, tighten
from fragvrp.solvers.mip import Model, Outcome, Row
from fragvrp.state.run import Run

NODES_BEFORE_DIVING, NODES_PER_START, DIVE_STEPS, RESTART_GAP = 100, 20, 150, 0.8
OnBound = Callable[[float], None]


@dataclass(frozen=True)
class Aids:
    """What the layers above can do for a network's solve."""

    hint: Hint  # start the heuristic from some routes
    fix: Callable[[FragmentProblem], FragmentProblem]  # drop what the present cutoff rules out


def solve_by_ddd(
    run: Run,
    problem: FragmentProblem,
    on_bound: OnBound,
    *,
    threads: int = 1,
    aids: Aids | None = None,
) -> None:
    """Offer the run the best solution that the fragments hold, if any is within its cutoff.

    RFN is a relaxation (Theorem 1). The MIP stops at its first solution that is no set of routes,
    the network is changed to exclude that one, and the MIP starts again.
    """
    _Solve(run, on_bound, threads, aids, refining=True).until_finished(problem)


def solve_by_branch_and_cut(
    run: Run,
    problem: FragmentProblem,
    on_bound: OnBound,
    *,
    threads: int = 1,
    aids: Aids | None = None,
) -> None:
    """As `solve_by_ddd`, on a static network with lazy feasibility cuts."""
    _Solve(run, on_bound, threads, aids, refining=False).until_finished(problem)


@dataclass
class _Solve:
    run: Run
    on_bound: OnBound
    threads: int
    aids: Aids | None
    refining: bool
    nodes: int = 0  # of the MIPs so far
    has_dived: bool = False
    fixed_at: float = math.inf  # the cutoff at that time

    def until_finished(self, problem: FragmentProblem) -> None:
        following: FragmentProblem | None = problem
        while following is not None:
            tightened = self._prepare(following)
            self.on_bound(tightened.bound)
            following = self._iterate(tightened) if tightened.bound <= self.run.cutoff else None

    def _prepare(self, problem: FragmentProblem) -> Tightened:
        """Fix and tighten, and again whenever that leads to a better solution."""
        run, aids = self.run, self.aids
        while True:
            cutoff, steps = run.cutoff, 0
            if aids and cutoff < self.fixed_at:
                problem, self.fixed_at = aids.fix(problem), cutoff
            if not self.has_dived and self.nodes >= NODES_BEFORE_DIVING:
                self.has_dived, steps = True, DIVE_STEPS
            hint = aids.hint if aids else None
            tightened = tighten(
                run, problem, cutoff, refining=self.refining, hint=hint, dive_steps=steps
            )
            if not aids or run.cutoff == cutoff or tightened.bound > run.cutoff:
                return tightened
            problem = tightened.problem

    def _iterate(self, tightened: Tightened) -> FragmentProblem | None:
        """One MIP. Returns the problem to solve next, or None when this one is solved."""
        run, problem, aids = self.run, tightened.problem, self.aids
        formulation = problem.formulate(run.budget)
        fragments, gap, again = problem.fragments, run.cutoff - tightened.bound, False
        cycles: list[Ints] = []
        underestimating: list[list[int]] = []

        def inspect(values: Floats) -> bool:
            nonlocal again
            chains, closed = _split(problem, formulation, values)
            refined = self.refining and refine(run, problem, chains + [2 * c for c in closed])
            if again := refined or bool(closed):
                cycles.extend(fragments.start[cycle] for cycle in closed)
                underestimating.extend(chains)
            else:
                run.offer_paths(problem.graph, paths_of(fragments, chains))
                again = bool(aids) and run.cutoff - tightened.bound < RESTART_GAP * gap
            return again

        limit = None if self.has_dived or not aids else NODES_BEFORE_DIVING - self.nodes
        lazy = None if self.refining else partial(_feasibility_cuts, run, problem, formulation)
        if self.refining:
            run.count("ddd_iterations")
        outcome = _solve(run, tightened, formulation, self.threads, inspect, lazy, limit)
        self.on_bound(outcome.bound)
        if outcome.finished:
            return None
        run.budget.check()
        if not again and limit is None:
            raise SolverError(f"{run.solver.name} stopped before the end of its search")
        self.nodes += outcome.nodes + NODES_PER_START if again else NODES_BEFORE_DIVING
        run.count("closed_cycles", len(cycles))
        if aids:
            hint_chains(problem, underestimating, np.ones(len(underestimating)), aids.hint)
        return replace(problem, cycles=(*problem.cycles, *cycles))


def _feasibility_cuts(
    run: Run, problem: FragmentProblem, formulation: Formulation, values: Floats
) -> list[Row]:
    """A solution enters each node at most once, so if it used all the fragments of an
    underestimating chain it would use them in a row. So the cut holds over all their copies.
    """
    fragments, fragment = problem.fragments, formulation.network.fragment
    chains, closed = _split(problem, formulation, values)
    rows = [
        Row(np.flatnonzero(np.isin(fragment, part.fragments)), len(part.fragments) - 1)
        for chain in chains
        for part in underestimating_chains(problem.graph, fragments, chain)
    ]
    for cycle in closed:
        among = problem.among(fragments.start[cycle])
        rows.append(Row(np.flatnonzero(among[fragment]), len(cycle) - 1))
    run.count("lazy_cuts", len(rows))
    run.count("closed_cycles", len(closed))
    return rows


def _split(
    problem: FragmentProblem, formulation: Formulation, values: Floats
) -> tuple[list[list[int]], list[list[int]]]:
    network = formulation.network
    return chains_and_cycles(problem.fragments, network.fragment[values[: len(network)] > 0.5])


def _solve(
    run: Run,
    tightened: Tightened,
    formulation: Formulation,
    threads: int,
    on_solution: Callable[[Floats], bool],
    lazy: Callable[[Floats], list[Row]] | None,
    node_limit: int | None,
) -> Outcome:
    network = formulation.network
    run.say(
        f"MIP: {len(network):,} resourced fragments, {network.resourced_nodes:,} resourced nodes"
    )
    binary = np.arange(len(formulation.cost)) < len(network)
    matrix = formulation.entries.T.tocsc()
    model = Model(formulation.cost, matrix, formulation.lower, formulation.upper, binary)
    model = with_edge_flows(model, tightened.problem, network.fragment, tightened.flow)
    cutoff = run.cutoff if run.has_solution else math.inf
    outcome = run.solver.solve(
        model,
        run.budget,
        cutoff=cutoff,
        threads=threads,
        on_solution=on_solution,
        lazy=lazy,
        node_limit=node_limit,
    )
    run.count("mip_nodes", outcome.nodes)
    return outcome
