"""The paper's seven steps (Section 3.6), as four stages that hand a `Phase` on.

A stage returns None once the run has its answer.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from fragvrp.algorithms.hybrid import node as hybrid
from fragvrp.algorithms.paper.phase import (
    Phase,
    absorb_phase,
    enumerate_phase,
    first_phase,
    formulate_phase,
    note_network,
)
from fragvrp.algorithms.root import Root, bound_cost, bound_fleet, first_solution
from fragvrp.network.solve import solve_by_branch_and_cut, solve_by_ddd
from fragvrp.state.run import Run

WIDENING = 2.0  # of the gap, after a phase that found no solution


def solve_root(run: Run) -> Phase | None:
    """Steps 1 and 2."""
    first_solution(run)
    if run.ledger.proven or run.settings.variant == "hybrid":
        return None
    graph = run.state_graph()
    if not run.settings.uses_leveraging:
        run.search(10)
        return first_phase(run, Root(graph, None, None))
    with run.stage("column_generation"):
        fleet_bound = bound_fleet(run, graph)
    run.note(fleet_bound=run.fleet.least)
    phase = _target_fleet(run, Root(graph, None, fleet_bound))
    run.note(closed_at_root=phase is None)
    return phase


def _target_fleet(run: Run, whole: Root) -> Phase | None:
    """Step 2, for the least number of vehicles that it cannot rule out."""
    while not run.ledger.proven:
        with run.stage("column_generation"):
            generation = bound_cost(run, whole)
        if generation is not None:
            return first_phase(
                run, replace(whole, graph=generation.master.graph, bound=generation.bound)
            )
        run.exhaust_fleet()
    return None


def leverage(run: Run, phase: Phase | None) -> Phase | None:
    """Step 3."""
    return phase and enumerate_phase(run, phase)


def absorb_nodes(run: Run, phase: Phase | None) -> Phase | None:
    """Step 4."""
    if phase is None or not run.settings.uses_cere:
        return phase
    return absorb_phase(run, phase, run.parameters.max_increase)


def solve_network(run: Run, phase: Phase | None) -> None:
    """Steps 5 to 7, going back to the earlier steps as often as they ask."""
    if run.settings.variant == "hybrid" and not run.ledger.proven:
        hybrid.solve(run)
    while phase is not None:
        _solve_phases(run, phase)
        run.exhaust_fleet()  # adds a vehicle only if there is no solution with this many
        if run.ledger.proven:
            return
        if run.settings.uses_leveraging:  # arcs are fixed for one fleet only
            whole = replace(phase.root, graph=run.state_graph())
            phase = absorb_nodes(run, leverage(run, _target_fleet(run, whole)))


def _raise_bound(run: Run, guess: float, bound: float) -> None:
    """A phase's bound holds for the solutions within its guess; the others cost more than that."""
    run.raise_bound(min(bound, guess))


def _solve_phases(run: Run, phase: Phase) -> None:
    """Find the best solution with this fleet, if there is one."""
    solve = solve_by_ddd if run.settings.uses_ddd else solve_by_branch_and_cut
    problem = None
    while True:
        guess = phase.guess
        run.count("phases")
        problem = formulate_phase(run, phase, problem)
        with run.stage("network"):
            note_network(run, problem)
            solve(run, problem, partial(_raise_bound, run, guess), threads=run.settings.threads)
            note_network(run, problem)
        if run.cutoff <= guess or phase.root.bound is None:
            return
        # Solutions above the guess may have lost fragments. The next phase takes in every better
        # solution or, while there is none to beat, a wider gap.
        run.raise_bound(guess)
        bound = phase.root.bound.value
        wider = (
            math.inf if run.has_solution else bound + WIDENING * max(guess - bound, 1e-3 * bound, 1)
        )
        phase = enumerate_phase(run, Phase(phase.root, min(wider, run.cutoff)))
        if run.settings.uses_cere:
            limit = run.parameters.max_increase_second
            phase = absorb_phase(run, phase, limit, staying=problem.fragments.nodes)
