"""The paper's seven steps (Section 3.6), as four stages that hand a `Phase` on.

A stage returns None once the run has its answer.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from fragvrp.algorithms.hybrid import node as hybrid
from fragvrp.algorithms.paper import root as papers
from fragvrp.algorithms.paper.phase import (
    Phase,
    absorb_phase,
    after_search,
    enumerate_phase,
    first_phase,
    formulate_phase,
    note_network,
    within_cutoff,
    without_dominated,
)
from fragvrp.algorithms.root import Root, bound_cost, bound_fleet, first_solution
from fragvrp.errors import Stopped
from fragvrp.heuristics.upper_bounds import search_from
from fragvrp.network.formulation import FragmentProblem
from fragvrp.network.solve import Aids, solve_by_branch_and_cut, solve_by_ddd
from fragvrp.state.run import Run

SIZES = (
    "fragments_enumerated",
    "nodes_enumerated",
    "fragments",
    "nodes",
    "absorbed_share",
    "resourced_fragments",
    "resourced_nodes",
)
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
        fleet_bound = (papers.bound_fleet if run.settings.follows_paper else bound_fleet)(
            run, graph
        )
    run.note(fleet_bound=run.fleet.least)
    phase = _target_fleet(run, Root(graph, None, fleet_bound))
    run.note(closed_at_root=phase is None)
    return phase


def _target_fleet(run: Run, whole: Root) -> Phase | None:
    """Step 2, for the least number of vehicles that it cannot rule out."""
    while not run.ledger.proven:
        with run.stage("column_generation"):
            if run.settings.follows_paper:
                if (found := papers.bound_cost(run, whole)) is not None:
                    return Phase(*found)
            elif (generation := bound_cost(run, whole)) is not None:
                root = replace(whole, graph=generation.master.graph, bound=generation.bound)
                return first_phase(run, root)
        run.exhaust_fleet()
    return None


def leverage(run: Run, phase: Phase | None) -> Phase | None:
    """Step 3."""
    if phase is not None:
        run.stop_if_after("root")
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
        run.stop_if_after("root")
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
    searched = None
    while True:
        guess = phase.guess
        run.count("phases")
        whole = formulate_phase(run, phase, searched.grid if searched else None)
        with run.stage("network"):
            note_network(run, whole)
            run.stop_if_after("network")
            searched = after_search(without_dominated(run, phase, whole), searched)
            aids = Aids(partial(search_from, run), partial(within_cutoff, run, phase))
            try:
                on_bound = partial(_raise_bound, run, guess)
                solve(
                    run,
                    searched,
                    on_bound,
                    threads=run.settings.threads,
                    aids=aids if run.settings.follows_paper else None,
                )
            finally:
                note_network(run, whole)
        if run.cutoff <= guess or phase.root.bound is None:
            return
        run.raise_bound(guess)
        phase = _next_phase(run, phase, whole)


def _next_phase(run: Run, phase: Phase, problem: FragmentProblem) -> Phase:
    """Solutions above the guess may have lost fragments. The next phase takes in every better
    solution or, while there is none to beat, a wider gap.
    """
    assert phase.root.bound is not None
    bound, guess = phase.root.bound.value, phase.guess
    wider = math.inf if run.has_solution else bound + WIDENING * max(guess - bound, 1e-3 * bound, 1)
    run.note(**dict.fromkeys(SIZES))  # lest a limit leave those of the phase before
    phase = enumerate_phase(run, Phase(phase.root, min(wider, run.cutoff)))
    if run.settings.uses_cere:
        limit = run.parameters.max_increase_second
        phase = absorb_phase(run, phase, limit, staying=problem.fragments.nodes)
    return phase


def last_network(run: Run, phase: Phase | None) -> None:
    """Build, but do not solve, the network of the last phase. The run must hold an optimum."""
    if phase is None:
        return
    problem = formulate_phase(run, phase, None)
    run.count("phases")
    if phase.root.bound is not None and run.has_solution and run.cutoff > phase.guess:
        problem = formulate_phase(run, _next_phase(run, phase, problem), None)
        run.count("phases")
    note_network(run, problem)
    raise Stopped("stopped after the network")
