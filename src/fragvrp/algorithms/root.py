"""Steps 1 and 2: the bounds on the fleet and on the cost, from the route formulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fragvrp.heuristics.upper_bounds import (
    WIDE_GAP,
    add_best_routes,
    improve_solution,
    search_before_fragments,
    search_near,
)
from fragvrp.master.duals import Bound, Fleet
from fragvrp.master.generation import ColumnGeneration
from fragvrp.master.master import VEHICLE, Master
from fragvrp.master.pricing import Labeller
from fragvrp.master.stabilisation import Box
from fragvrp.model.graph import FORK, StateGraph
from fragvrp.problems import PROBLEMS
from fragvrp.state.run import COST_PER_REQUEST, Run

CUTS_PER_ROUND = 100
TAILING_OFF = 0.02  # cuts end when three rounds running each close less than this share of the gap
MAX_PRICING_WORK = 3e9  # or when exact pricing takes this much: some ten seconds
MEMORY_TAILING_OFF = 0.08  # of the gap: from then on the ng-memory grows along with the cuts
ROOMY, OVERLOADS = 0.75, 4  # with vehicles emptier than this, pricing first tries without load
TIGHT_FLEET = 0.25  # vehicles
WARM_START_ARCS = 20_000


@dataclass(frozen=True)
class Root:
    """The graph lacks only arcs that no solution within the run's cutoff can use."""

    graph: StateGraph
    bound: Bound | None  # None in the variants without column generation
    fleet_bound: Bound | None

    def leverages_fleet(self, run: Run) -> bool:
        """Whether FL also uses the gap in vehicles: if that is small, or no solution attains it."""
        known = run.settings.known_vehicles if run.settings.follows_paper else None
        attained = run.has_solution if known is None else known <= run.fleet.most
        return is_tight(run, self.fleet_bound) or not attained


def first_solution(run: Run) -> None:
    """Settle what needs no search, then find a solution quickly."""
    instance = run.instance
    if not instance.requests:
        run.offer([])
        run.conclude()
    elif cause := PROBLEMS[instance.problem].presolve(instance):
        run.conclude(cause)
    else:
        run.raise_fleet(run.rules.least_vehicles(instance))
        run.search(0)
        run.search(1)


def start_generation(run: Run, graph: StateGraph, fleet: Fleet | None) -> ColumnGeneration:
    """Column generation for the cost with this fleet, or with None for the fleet itself."""
    master = Master(graph, fleet, run.budget)
    if run.settings.follows_paper and graph.vertices == graph.requests + 2:
        master.remembers = np.eye(graph.vertices, graph.requests, -1, dtype=bool)
    best = run.ledger.best
    vehicles = len(best.routes) if best else run.fleet.least
    add_best_routes(run, master)
    total = COST_PER_REQUEST * graph.requests if fleet else VEHICLE * vehicles
    if fleet and best and best.cost:
        total = best.cost * run.ledger.scale
    box = Box.even(0.9 * total, graph.requests, vehicles)
    generation = ColumnGeneration(master, Labeller(run.budget, run.root_threads), box)
    if run.settings.follows_paper:
        generation.max_memory, generation.singles_never_forget = 0, graph.has_forks
    paths = master.paths
    if fleet and len(paths) and 0 < paths.sums(graph.arcs.load).mean() < ROOMY * graph.capacity:
        generation.overloads_allowed = 0 if graph.has_forks else OVERLOADS
    return generation


def bound_fleet(run: Run, graph: StateGraph) -> Bound | None:
    """Step 1. It is skipped where a solution already meets a bound that takes no search."""
    if run.instance.objective != "vehicles" or run.has_solution:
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
    if not decided() and run.fleet.least * VEHICLE - generation.value < 0.1 * VEHICLE:
        run.search(10, afresh=True)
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


def is_tight(run: Run, fleet_bound: Bound | None) -> bool:
    """Whether the fleet is so near its bound that FL by the gap in vehicles is worth its time."""
    return fleet_bound is not None and run.fleet.most - fleet_bound.value / VEHICLE < TIGHT_FLEET


def add_cuts(run: Run, generation: ColumnGeneration, count: int = CUTS_PER_ROUND) -> bool:
    sizes = run.parameters.cut_sizes
    return generation.add_cuts(sizes, count, by_edge=run.rules.memory_by_edge)


def converge(
    run: Run, generation: ColumnGeneration, enough: Callable[[], bool] | None = None
) -> bool:
    """Solve the master. Returns whether a solution within the cutoff may still exist."""
    generation.solve(enough or (lambda: generation.value > run.cutoff))
    if generation.value <= run.cutoff and (paths := generation.integer_solution()) is not None:
        run.offer_paths(generation.master.graph, paths)
    return max(0.0, generation.value) <= run.cutoff


def first_bound(run: Run, graph: StateGraph, fleet_bound: Bound | None) -> ColumnGeneration | None:
    """The cut-free master, its ng-memory grown while that pays. None if it settles the fleet."""
    if is_tight(run, fleet_bound):
        assert fleet_bound is not None
        labeller = Labeller(run.budget, run.root_threads)
        lens = labeller.cheap_lens(graph, fleet_bound, run.fleet.most * VEHICLE)
        graph = graph if lens is None else lens.narrowed_graph()
    generation = warm_start(run, graph)
    generation.on_bound = run.raise_bound
    fix_arcs = arc_fixer(run, generation)
    before = -math.inf
    while is_open := converge(run, generation):
        if before == -math.inf:
            improve_solution(run, generation)
        gain, before = generation.value - before, generation.value
        fix_arcs()
        if not (is_open := converge(run, generation)):
            break
        gap = min(run.cutoff - before, WIDE_GAP * before)
        if gain <= max(MEMORY_TAILING_OFF * gap, 1e-4 * before) or not generation.forbid_cycles():
            break
    note_root(run, generation, 0)
    return generation if is_open else None


def warm_start(run: Run, graph: StateGraph) -> ColumnGeneration:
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


def bound_cost(run: Run, whole: Root) -> ColumnGeneration | None:
    """Step 2, with the paper's rounds of cuts. None if no solution is within the cutoff."""
    generation = first_bound(run, whole.graph, whole.fleet_bound)
    if generation is None:
        return None
    fix_arcs = arc_fixer(run, generation)
    limit, rounds, slow = run.parameters.cut_rounds, 0, 0
    while rounds < limit and slow < 3 and generation.exact_work < MAX_PRICING_WORK:
        before = generation.value
        if not add_cuts(run, generation):
            break
        rounds += 1
        is_open = converge(run, generation)
        note_root(run, generation, rounds)
        if not is_open:
            return None
        gap = min(run.cutoff - before, run.parameters.psi * run.ledger.scale)
        slow = (
            slow + 1 if limit == math.inf and generation.value - before < TAILING_OFF * gap else 0
        )
        if rounds <= 2:
            search_near(run, generation)
        fix_arcs()
        if not converge(run, generation):
            return None
    search_before_fragments(run, generation)
    return generation if generation.value <= run.cutoff else None


def note_root(run: Run, generation: ColumnGeneration, rounds: int) -> None:
    best = run.ledger.best
    value = generation.value / run.ledger.scale
    if best is not None and run.has_solution:
        value = min(value, best.cost)
    cuts = len(generation.bound.duals.cuts) if generation.bound else 0
    if value != run.ledger.statistics["root_bound"]:
        arcs = generation.master.graph.usable.sum()
        run.say(f"cost bound: {value:.10g} with {cuts} cuts, {arcs:,} arcs")
    run.note(root_bound=value, cut_rounds=rounds, cuts=cuts)
