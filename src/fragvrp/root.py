"""Steps 1 and 2: the bounds on the fleet and on the cost, from the route formulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragvrp.arrays import Floats, Ragged
from fragvrp.graph import FORK, StateGraph
from fragvrp.master.duals import Bound, Fleet
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import VEHICLE, Master
from fragvrp.master.pricing import Labeller
from fragvrp.master.stabilisation import Box
from fragvrp.problems import PROBLEMS
from fragvrp.run import COST_PER_REQUEST, Run
from fragvrp.solvers import choose
from fragvrp.solvers.mip import Model

CUTS_PER_ROUND = 150
TAILING_OFF = 0.02  # cuts end when two rounds running each close less than this share of the gap
MAX_PRICING_WORK = 3e9  # or when exact pricing takes this much: some ten seconds
FLEET_SEARCHES = 6  # fresh starts of the heuristic, while it has too many vehicles
WARM_START_ARCS = 20_000
POOL_COLUMNS, POOL_NODES = 1500, 50


@dataclass(frozen=True)
class Root:
    """The graph lacks only arcs that no solution within the run's cutoff can use."""

    graph: StateGraph
    bound: Bound | None  # None in the variants without column generation
    fleet_bound: Bound | None


def first_solution(run: Run) -> None:
    """Settle what needs no search, then find a solution quickly."""
    instance = run.instance
    if not instance.requests:
        run.offer([])
        run.conclude()
    elif cause := PROBLEMS[instance.problem].blame(instance):
        run.conclude(cause)
    else:
        run.raise_fleet(run.rules.least_vehicles(instance))
        run.search(0)
        run.search(1)


def start_generation(run: Run, graph: StateGraph, fleet: Fleet | None) -> ColumnGeneration:
    """Column generation for the cost with this fleet, or with None for the fleet itself."""
    master = Master(graph, fleet, run.budget)
    best = run.ledger.best
    vehicles = len(best.routes) if best else run.fleet.least
    add_best_routes(run, master)
    total = COST_PER_REQUEST * graph.requests if fleet else VEHICLE * vehicles
    if fleet and best and best.cost:
        total = best.cost * run.ledger.scale
    box = Box.even(0.9 * total, graph.requests, vehicles)
    return ColumnGeneration(master, Labeller(run.budget, run.settings.threads), box)


def add_best_routes(run: Run, master: Master) -> None:
    if run.ledger.best:
        paths = [master.graph.path(route) for route in run.ledger.best.routes]
        master.add_routes(Ragged.of(path for path in paths if path is not None))


def bound_fleet(run: Run, graph: StateGraph) -> Bound | None:
    """Step 1. It is skipped where a solution already meets a bound that takes no search."""
    if not run.rules.fewest_vehicles_first or run.has_solution:
        return None
    generation = start_generation(run, graph, None)
    master = generation.master
    generation.on_bound = lambda value: run.raise_fleet(math.ceil(value / VEHICLE - 1e-6))

    def decided() -> bool:
        return run.ledger.proven or run.has_solution

    def attained() -> bool:
        within = master.solution.value <= run.fleet.least * VEHICLE
        return decided() or (within and not master.uses_artificials and bool(generation.bound))

    generation.solve(attained)
    while not decided() and generation.forbid_cycles():
        generation.solve(attained)
    if not decided():
        run.search(10)
    # Cuts are worth their time only when the bound is close to the next whole number.
    while not decided() and run.parameters.cut_rounds == math.inf:
        generation.solve(decided)
        before = generation.value
        short = run.fleet.least * VEHICLE - before
        if decided() or short > 0.1 * VEHICLE or not add_cuts(run, generation):
            break
        generation.solve(decided)
        if generation.value - before < 0.05 * short:
            break
    run.note(fleet_lp_bound=generation.value / VEHICLE)
    run.say(f"fleet bound: {generation.value / VEHICLE:.3f}")
    return generation.bound


def add_cuts(run: Run, generation: ColumnGeneration, count: int = CUTS_PER_ROUND) -> bool:
    sizes = run.parameters.cut_sizes
    return generation.add_cuts(sizes, count, by_edge=run.rules.memory_by_edge)


def converge(run: Run, generation: ColumnGeneration) -> bool:
    """Solve the master. Returns whether a solution within the cutoff may still exist."""
    generation.solve(lambda: generation.value > run.cutoff)
    if generation.value <= run.cutoff and (paths := generation.integer_solution()) is not None:
        run.offer_paths(generation.master.graph, paths)
    return max(0.0, generation.value) <= run.cutoff


def first_bound(run: Run, graph: StateGraph) -> ColumnGeneration | None:
    """The cut-free master, its ng-memory grown while that pays. None if it settles the fleet."""
    generation = _warm_start(run, graph)
    generation.on_bound = run.raise_bound
    fix_arcs = arc_fixer(run, generation)
    gain = math.inf
    while is_open := converge(run, generation):
        if gain == math.inf:
            improve_solution(run, generation)
        before = generation.value
        if gain < 1e-4 * before or not generation.forbid_cycles():
            break
        if not (is_open := converge(run, generation)):
            break
        gain = generation.value - before
    if is_open := is_open and converge(run, generation):
        fix_arcs()
    note_root(run, generation, 0)
    return generation if is_open and converge(run, generation) else None


def _warm_start(run: Run, graph: StateGraph) -> ColumnGeneration:
    """Most arcs may lie between a fork and its join. Good duals are found sooner without them."""
    short = graph.arcs.ends_fragment | (graph.arcs.kind == FORK)
    if not graph.has_forks or short.mean() > 0.5 or len(short) < WARM_START_ARCS:
        return start_generation(run, graph, run.fleet)
    rough = start_generation(run, graph.keep(short), run.fleet)
    rough.solve(lambda: rough.value > min(2 * run.cutoff, 0.99 * rough.master.solution.value))
    generation = start_generation(run, graph, run.fleet)
    generation.master.add_routes(graph.adopt(rough.master.paths, rough.master.graph)[0])
    generation.box = replace(rough.box, value=-math.inf)
    return generation


def improve_solution(run: Run, generation: ColumnGeneration) -> None:
    if not run.has_solution or run.cutoff > 1.002 * generation.value:
        run.search(10)
        add_best_routes(run, generation.master)


def arc_fixer(run: Run, generation: ColumnGeneration) -> Callable[[], None]:
    """A function that fixes arcs if the gap has narrowed enough since it last did."""
    last = math.inf

    def fix_arcs() -> None:
        nonlocal last
        gap = run.cutoff - generation.value
        if run.has_solution and 0 <= gap < 0.8 * last:
            last = gap
            generation.fix_arcs(run.cutoff)

    return fix_arcs


def bound_cost(run: Run, graph: StateGraph) -> ColumnGeneration | None:
    """Step 2, with the paper's rounds of cuts. None if no solution is within the cutoff."""
    generation = first_bound(run, graph)
    if generation is None:
        return None
    fix_arcs = arc_fixer(run, generation)
    limit, rounds, slow = run.parameters.cut_rounds, 0, 0
    while rounds < limit and slow < 2 and generation.exact_work < MAX_PRICING_WORK:
        before = generation.value
        if not add_cuts(run, generation):
            break
        rounds += 1
        is_open = converge(run, generation)
        note_root(run, generation, rounds)
        if not is_open:
            return None
        gap = min(run.cutoff - before, 0.03 * before)
        slow = (
            slow + 1 if limit == math.inf and generation.value - before < TAILING_OFF * gap else 0
        )
        fix_arcs()
        if not converge(run, generation):
            return None
    solve_restricted_master(run, generation)
    if run.cutoff - generation.value > 0.5 * run.parameters.psi * run.ledger.scale:
        run.search(30)
    for _ in range(FLEET_SEARCHES):
        if not run.has_solution:
            run.search(30, afresh=True)
    return generation if generation.value <= run.cutoff else None


def note_root(run: Run, generation: ColumnGeneration, rounds: int) -> None:
    best = run.ledger.best
    value = generation.value / run.ledger.scale
    if best is not None and run.has_solution:
        value = min(value, best.cost)
    cuts = len(generation.bound.duals.cuts) if generation.bound else 0
    run.note(root_bound=value, cut_rounds=rounds, cuts=cuts)
    run.say(
        f"cost bound: {value:.10g} with {cuts} cuts, {len(generation.master.graph.arcs):,} arcs"
    )


def solve_restricted_master(run: Run, generation: ColumnGeneration) -> None:
    """Look for a solution among the routes generated, within a few branch-and-bound nodes."""
    master = generation.master
    reduced = master.solution.reduced_costs[master.first_route :]
    covers = master.graph.covers(master.paths).counts(master.graph.requests)
    elementary = np.diff(covers.indptr) == covers.sum(axis=1)
    chosen = np.flatnonzero(elementary & (reduced <= run.cutoff - generation.value))
    paths = master.paths.take(chosen[np.argsort(reduced[chosen], kind="stable")[:POOL_COLUMNS]])
    cost, entries = master.columns(paths)
    rows, fleet = master.first_cut, run.fleet
    ones = np.ones(rows - 1)
    model = Model(
        cost,
        entries[:, :rows].T.tocsc(),
        np.append(ones, fleet.least),
        np.append(ones, fleet.most),
        np.ones(len(cost), bool),
    )

    def keep(values: Floats) -> bool:
        run.offer_paths(master.graph, paths.take(np.flatnonzero(values)))
        return False

    with run.stage("heuristic"):
        choose("highs", lazy=False).solve(
            model, run.budget, cutoff=run.cutoff, on_solution=keep, node_limit=POOL_NODES
        )
    run.budget.check()
