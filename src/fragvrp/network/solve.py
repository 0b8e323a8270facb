"""Solving RFN, by dynamic discretization discovery (Section 3.2) or by branch-and-cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fragvrp.errors import SolverError
from fragvrp.model.arrays import Floats, Ints
from fragvrp.network.chains import chains_and_cycles, paths_of, underestimating_chains
from fragvrp.network.edges import with_edge_flows
from fragvrp.network.formulation import Formulation, FragmentProblem
from fragvrp.network.tightening import Tightened, refine, tighten
from fragvrp.solvers.mip import Model, Outcome, Row
from fragvrp.state.run import Run

OnBound = Callable[[float], None]


def solve_by_ddd(
    run: Run,
    problem: FragmentProblem,
    on_bound: OnBound,
    *,
    threads: int = 1,
) -> None:
    """Offer the run the best solution that the fragments hold, if any is within its cutoff.

    RFN is a relaxation (Theorem 1). The MIP stops at its first solution that is no set of routes,
    the network is changed to exclude that one, and the MIP starts again.
    """
    while True:
        tightened = tighten(run, problem, run.cutoff, refining=True)
        on_bound(tightened.bound)
        if tightened.bound > run.cutoff:
            return
        following = ddd_iteration(run, tightened, on_bound, threads)
        if following is None:
            return
        problem = following


def ddd_iteration(
    run: Run, tightened: Tightened, on_bound: OnBound, threads: int
) -> FragmentProblem | None:
    """One MIP. Returns the problem to solve next, or None when this one is solved."""
    problem = tightened.problem
    formulation = problem.formulate(run.budget)
    fragments, refined = problem.fragments, False
    cycles: list[Ints] = []

    def inspect(values: Floats) -> bool:
        nonlocal refined
        chains, closed = _split(problem, formulation, values)
        refined = refine(run, problem, chains + [2 * cycle for cycle in closed])
        cycles.extend(fragments.start[cycle] for cycle in closed)
        if not refined and not closed:
            run.offer_paths(problem.graph, paths_of(fragments, chains))
        return refined or bool(closed)

    run.count("ddd_iterations")
    outcome = _solve(run, tightened, formulation, threads, inspect)
    on_bound(outcome.bound)
    if outcome.finished:
        return None
    if not refined and not cycles:
        run.budget.check()
        raise SolverError(f"{run.solver.name} stopped before the end of its search")
    run.count("closed_cycles", len(cycles))
    return replace(problem, cycles=(*problem.cycles, *cycles))


def solve_by_branch_and_cut(
    run: Run, problem: FragmentProblem, on_bound: OnBound, *, threads: int = 1
) -> None:
    """As `solve_by_ddd`, on a static network with lazy feasibility cuts.

    A solution enters each node at most once, so if it used all the fragments of an underestimating
    chain it would use them in a row. The cut therefore holds over all their resourced copies.
    """
    tightened = tighten(run, problem, run.cutoff, refining=False)
    problem = tightened.problem
    on_bound(tightened.bound)
    if tightened.bound > run.cutoff:
        return
    formulation = problem.formulate(run.budget)
    fragments, fragment = problem.fragments, formulation.network.fragment

    def feasibility_cuts(values: Floats) -> list[Row]:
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

    keep = partial(_offer, run, problem, formulation)
    outcome = _solve(run, tightened, formulation, threads, keep, feasibility_cuts)
    on_bound(outcome.bound)
    if not outcome.finished:
        run.budget.check()
        raise SolverError(f"{run.solver.name} stopped before the end of its search")


def _offer(run: Run, problem: FragmentProblem, formulation: Formulation, values: Floats) -> bool:
    chains = _split(problem, formulation, values)[0]
    run.offer_paths(problem.graph, paths_of(problem.fragments, chains))
    return False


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
    lazy: Callable[[Floats], list[Row]] | None = None,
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
    )
    run.count("mip_nodes", outcome.nodes)
    return outcome
