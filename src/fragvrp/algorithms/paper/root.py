"""Steps 1 and 2 under the protocol `paper`: the root as the paper solved it.

There is no ng-memory beyond 2-cycles and no arc is fixed, so neither the bound nor the first guess
at the optimal cost depends on the solutions that our heuristic finds.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragvrp.algorithms.root import (
    MAX_PRICING_WORK,
    Root,
    add_cuts,
    converge,
    note_root,
    start_generation,
    warm_start,
)
from fragvrp.errors import SolverError
from fragvrp.heuristics.upper_bounds import improve_solution, search_before_fragments
from fragvrp.master.duals import Bound
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import VEHICLE
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import StateGraph
from fragvrp.solvers import choose
from fragvrp.solvers.mip import Model
from fragvrp.state.run import Run

TAILING_OFF = 0.02  # a round of cuts is slow if it closes less than this share of the gap
FLEET_PATIENCE = 10  # slow rounds in Step 1
RESTRICTED_NODES = 500


def bound_fleet(run: Run, graph: StateGraph) -> Bound | None:
    """Step 1. Cuts are added only while the known solution has more vehicles than the bound."""
    if run.instance.objective != "vehicles" or run.has_solution:
        return None
    generation = start_generation(run, graph, None)
    generation.on_bound = lambda value: run.raise_fleet(math.ceil(value / VEHICLE - 1e-6))

    def decided() -> bool:
        return run.ledger.proven or run.has_solution

    def known() -> int:
        best = run.ledger.best
        return run.settings.known_vehicles or (len(best.routes) if best else graph.requests)

    generation.solve(decided)
    if not decided():
        run.search(10)
    slow = 0 if run.parameters.cut_rounds == math.inf else FLEET_PATIENCE
    while slow < FLEET_PATIENCE and generation.exact_work < MAX_PRICING_WORK:
        before = generation.value
        if decided() or known() <= run.fleet.least or not add_cuts(run, generation):
            break
        generation.solve(decided)
        slow += generation.value - before < TAILING_OFF * (known() * VEHICLE - before)
        run.say(f"fleet bound: {generation.value / VEHICLE:.3f}")
    run.note(fleet_lp_bound=generation.value / VEHICLE)
    run.say(f"fleet bound: {generation.value / VEHICLE:.3f}")
    return generation.bound


def bound_cost(run: Run, whole: Root) -> tuple[Root, float] | None:
    """Step 2: the root and the first guess. None if no solution is within the cutoff."""
    generation = warm_start(run, whole.graph)
    generation.on_bound = run.raise_bound
    generation.master.generated = []
    limit, rounds, before = run.parameters.cut_rounds, 0, -math.inf
    while True:
        is_open = converge(run, generation)
        note_root(run, generation, rounds)
        if not is_open:
            return None
        gap = _known_cost(run) - before
        gap = gap if gap < math.inf else _psi(run)
        slow = limit == math.inf and generation.value - before < TAILING_OFF * gap
        before = generation.value
        dear = limit == math.inf and generation.exact_work >= MAX_PRICING_WORK
        if rounds >= limit or slow or dear or not add_cuts(run, generation):
            break
        rounds += 1
    guess = generation.value + _psi(run)
    with run.stage("heuristic"):
        if run.settings.known_cost is None:
            guess = _restricted_optimum(run, generation, guess)
        guess = max(generation.value, min(guess, _known_cost(run)))
    run.note(first_guess=guess / run.ledger.scale)
    root = replace(whole, bound=generation.bound)
    improve_solution(run, generation)
    search_before_fragments(run, generation)
    note_root(run, generation, rounds)
    return (root, guess) if generation.value <= run.cutoff else None


def _known_cost(run: Run) -> float:
    """The published cost, if its solution has the fleet in question."""
    cost, vehicles = run.settings.known_cost, run.settings.known_vehicles or 0
    return math.inf if cost is None or vehicles > run.fleet.most else cost * run.ledger.scale


def _psi(run: Run) -> float:
    vehicles, parameters = run.settings.known_vehicles, run.parameters
    attained = run.has_solution if vehicles is None else vehicles <= run.fleet.most
    return run.ledger.scale * (parameters.psi if attained else parameters.psi_fewer_vehicles)


def _restricted_optimum(run: Run, generation: ColumnGeneration, ceiling: float) -> float:
    """The paper's z_RMP, or `ceiling` if that is less: the best solution among the routes that
    pricing has generated. A limit on the MIP's nodes keeps this short and repeatable.
    """
    master = generation.master
    assert master.generated is not None and master.fleet is not None
    rows = {paths[i].tobytes(): paths[i] for paths in master.generated for i in range(len(paths))}
    paths = Ragged.of(rows.values())
    cost, entries = master.columns(paths)
    n = master.graph.requests
    useful = cost - entries @ master.solution.duals <= ceiling - generation.value
    useful &= entries[:, :n].sum(axis=1) == (entries[:, :n] > 0).sum(axis=1)
    columns = np.flatnonzero(useful)
    lower = np.concatenate([np.ones(n), [master.fleet.least], np.full(len(master.cuts), -math.inf)])
    upper = np.concatenate([np.ones(n), [master.fleet.most], master.cuts.limits])
    model = Model(cost[columns], entries[columns].T.tocsc(), lower, upper, useful[columns])
    best = ceiling

    def keep(values: Floats) -> bool:
        nonlocal best
        best = float(model.cost @ values)
        run.offer_paths(master.graph, paths.take(columns[values > 0.5]))
        return False

    with suppress(SolverError):  # any guess is valid
        choose("highs", lazy=False).solve(
            model, run.budget, cutoff=ceiling, on_solution=keep, node_limit=RESTRICTED_NODES
        )
    run.budget.check()
    return best
