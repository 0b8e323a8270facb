"""One run's ledger: the best solution, the bounds proven, and where the time went.

Whenever a run stops, the ledger holds all that its record needs. Every solution passes the checker
on its way in. Inside the engine, costs are multiplied by `scale`, which suits them to the solvers'
tolerances.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fragvrp.errors import RuleViolation, SolverError, Stopped
from fragvrp.master.duals import Fleet
from fragvrp.model.arrays import Floats, Ragged
from fragvrp.model.graph import StateGraph
from fragvrp.model.route import Route
from fragvrp.model.settings import Settings
from fragvrp.problems import check
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rules import rules_of
from fragvrp.runtime.budget import Budget
from fragvrp.solvers import choose

TOLERANCE = 1e-7  # a solution better by less than this share is not looked for
COST_PER_REQUEST = 32.0  # in the engine's units
STAGES = ("heuristic", "graph", "column_generation", "leveraging", "cere", "network", "branching")
STATISTICS = (
    *("fleet_lp_bound", "fleet_bound", "root_bound", "first_guess", "initial_gap", "final_gap"),
    *("closed_at_root", "cut_rounds", "cuts", "fragments_enumerated", "nodes_enumerated"),
    *("fragments", "nodes", "absorbed_share", "resourced_fragments", "resourced_nodes"),
    *("ddd_iterations", "time_refinements", "load_refinements", "closed_cycles", "mip_nodes"),
    *("lazy_cuts", "phases", "branch_nodes"),
)


@dataclass(frozen=True)
class Solution:
    routes: tuple[Route, ...]  # in vertex numbers
    cost: float


@dataclass
class Ledger:
    best: Solution | None = None
    # No solution has fewer vehicles; none with this many costs less. If the fleet is free, none.
    bound: tuple[int, float] = (0, 0.0)
    proven: bool = False  # `best` is optimal or, if there is none, the instance is infeasible
    reason: str | None = None
    scale: float = 1.0
    granularity: float = 0.0  # every solution's cost is a multiple of this
    ceiling: float = math.inf  # no solution costs as much
    searches: int = 0
    statistics: dict[str, Any] = field(default_factory=lambda: dict.fromkeys(STATISTICS))
    stage_seconds: dict[str, float] = field(default_factory=lambda: dict.fromkeys(STAGES, 0.0))
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_memory: float = 0.0


class Run:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        budget: Budget | None = None,
        progress: Callable[[str], None] | None = None,
        ledger: Ledger | None = None,
    ) -> None:
        self.instance, self.settings = instance, settings
        self.rules = rules_of(instance)
        self.parameters = settings.over(self.rules.parameters)
        self.solver = choose(settings.solver, lazy=not settings.uses_ddd)
        self.budget = budget or Budget()
        self.ledger = ledger or Ledger()
        self.say = progress or (lambda line: None)
        self.lock = threading.RLock()
        self.failed_searches = 0  # since the last that improved the solution
        self._stages: list[str] = []
        self._owner = self._since = 0.0

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep a solution if it is the best so far."""
        try:
            cost = check(self.instance, [self.instance.in_ids(route) for route in routes])
        except RuleViolation as violation:
            raise SolverError(f"the checker refused a solution: {violation}") from violation
        with self.lock:
            best, new = self.ledger.best, Solution(tuple(routes), cost)
            if best is None or self._rank(new) < self._rank(best):
                self.ledger.best = new
                self.say(f"solution: vehicles {len(routes)}, cost {cost:.10g}")

    def offer_paths(self, graph: StateGraph, paths: Ragged) -> None:
        self.offer([graph.route(paths[index]) for index in range(len(paths))])

    def _rank(self, solution: Solution) -> tuple[int, float]:
        return len(solution.routes) if self.instance.objective == "vehicles" else 0, solution.cost

    def search(
        self,
        effort: float,
        *,
        afresh: bool = False,
        start: Sequence[Route] | None = None,
        until: Budget | None = None,
    ) -> None:
        """Run the heuristic for a multiple of its first effort, by default from the best so far.

        With threads to spare, each makes a search of its own. `until` replaces the run's budget as
        the signal to stop.
        """
        threads = self.threads if effort else 1
        with self.lock:
            seed, best = self.ledger.searches, self.ledger.best
            self.ledger.searches += threads
        iterations = int(effort * self.rules.search_effort * self.instance.requests)

        def attempt(seed: int) -> None:
            routes = self.rules.search(
                self.instance,
                until or self.budget,
                iterations=iterations,
                seed=seed,
                start=start or (None if afresh or best is None else best.routes),
                min_vehicles=self.ledger.bound[0],
            )
            if routes is not None:
                self.offer(routes)

        with self.stage("heuristic"):
            self.budget.each(attempt, range(seed, seed + threads), threads)
        self.failed_searches = self.failed_searches + 1 if self.ledger.best is best else 0
        self.budget.check()

    def state_graph(self) -> StateGraph:
        """The whole graph, with costs in the engine's units."""
        ledger = self.ledger
        with self.stage("graph"):
            graph = self.rules.state_graph(self.instance, self.budget)
            costs = graph.arcs.cost
            if ledger.ceiling == math.inf:
                typical = ledger.best.cost / graph.requests if ledger.best else 0.0
                if not typical and np.any(costs > 0):
                    typical = float(np.median(costs[costs > 0]))
                ledger.scale = 2.0 ** round(math.log2(COST_PER_REQUEST / (typical or 1.0)))
                ledger.granularity = _granularity(costs)
                arcs_in_solution = graph.vertices + 2 * graph.requests
                ledger.ceiling = arcs_in_solution * costs.max(initial=0.0) + 1 / ledger.scale
            graph = replace(graph, arcs=replace(graph.arcs, cost=costs * ledger.scale))
            self.say(f"state graph: {graph.states:,} states, {graph.usable.sum():,} arcs")
        return graph

    @property
    def threads(self) -> int:
        """How many the calling task may use at present."""
        return self.budget.share(self.root_threads)

    @property
    def root_threads(self) -> int:
        """The paper gives its further threads to the MIP solver alone."""
        return 1 if self.settings.follows_paper else self.settings.threads

    @property
    def fleet(self) -> Fleet:
        """The numbers of vehicles now in question."""
        least = self.ledger.bound[0]
        return Fleet(
            least, least if self.instance.objective == "vehicles" else self.instance.requests
        )

    @property
    def has_solution(self) -> bool:
        """Whether the best solution has one of those numbers of vehicles."""
        best = self.ledger.best
        return best is not None and len(best.routes) <= self.fleet.most

    @property
    def cutoff(self) -> float:
        """Only solutions that cost no more than this, in the engine's units, are still wanted."""
        ledger = self.ledger
        if ledger.best is None or not self.has_solution:
            return ledger.ceiling * ledger.scale
        step = max(TOLERANCE * ledger.best.cost, 0.99 * ledger.granularity, 1e-300)
        return (ledger.best.cost - step) * ledger.scale

    def raise_bound(self, value: float) -> None:
        """Note that no wanted solution with this fleet costs less, in the engine's units."""
        with self.lock:
            vehicles, cost = self.ledger.bound
            self.ledger.bound = vehicles, max(cost, min(value, self.cutoff) / self.ledger.scale)

    def raise_fleet(self, vehicles: int) -> None:
        """Note that no solution has fewer vehicles."""
        with self.lock:
            best = self.ledger.best
            if best is not None and vehicles > len(best.routes):
                raise SolverError("a bound on the fleet contradicts a checked solution")
            if vehicles > self.instance.requests:
                self.conclude("no set of routes serves every request")
            elif vehicles > self.ledger.bound[0]:
                self.ledger.bound = vehicles, 0.0

    def exhaust_fleet(self) -> None:
        """Note that no solution with this fleet is within the cutoff."""
        if self.has_solution:
            self.conclude()
        else:
            self.say(f"no solution has {self.fleet.most} vehicles or fewer")
            self.raise_fleet(self.fleet.most + 1)

    def conclude(self, reason: str | None = None) -> None:
        with self.lock:
            self.ledger.proven, self.ledger.reason = True, reason

    def stop_if_after(self, step: str) -> None:
        """End the run, if its settings ask for no more than this step."""
        if self.settings.stop_after == step:
            raise Stopped(f"stopped after the {step}")

    def note(self, **statistics: Any) -> None:
        self.ledger.statistics.update(statistics)

    def count(self, name: str, amount: int = 1) -> None:
        with self.lock:
            self.ledger.statistics[name] = (self.ledger.statistics[name] or 0) + amount

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Charge the time to a stage. Of parallel threads, the one that began timing counts."""
        if self._stages and self._owner != threading.get_ident():
            yield
            return
        self._owner = threading.get_ident()
        self.charge()
        self._stages.append(name)
        try:
            yield
        finally:
            with self.lock:
                self.charge()
                self._stages.pop()

    def charge(self) -> None:
        """Bring the time of the current stage up to date."""
        with self.lock:
            now = time.perf_counter()
            if self._stages:
                self.ledger.stage_seconds[self._stages[-1]] += now - self._since
            self._since = now


def _granularity(costs: Floats) -> float:
    """The largest power of ten, from 1 down, of which every cost is a multiple; else zero."""
    for digits in range(7):
        for values in (costs[:100], costs):
            units = values * 10.0**digits
            if np.any(np.abs(units - np.rint(units)) > 1e-14 * units):
                break
        else:
            return 10.0**-digits
    return 0.0
