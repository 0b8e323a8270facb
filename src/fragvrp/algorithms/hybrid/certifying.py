"""A run of `hybrid` that writes a certificate: what it leaves out, and what it keeps on the way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.algorithms.root import RootSolver
from fragvrp.certify.fleet import may_share, vehicles_needed
from fragvrp.certify.units import common_unit
from fragvrp.errors import InputError
from fragvrp.heuristics.scheduler import HeuristicScheduler
from fragvrp.master.generation import ColumnGeneration
from fragvrp.model.fleet import Fleet
from fragvrp.model.graph import StateGraph
from fragvrp.model.paired_graph import PairedGraph
from fragvrp.model.settings import Settings
from fragvrp.pool.proof_tree import LoggedNode
from fragvrp.pricing.pricer import Pricer
from fragvrp.problems import PROBLEMS
from fragvrp.problems.common.cheap_bounds import greedy_clique
from fragvrp.problems.pdptw.bounds import MOST_COMPARED
from fragvrp.problems.pdptw.instance import PDPTW
from fragvrp.state.context import Context

# The parameters that switch off the steps for which a certificate has no form.
CERTIFYING = {
    "capacity_cuts.enabled": False,
    "labelling.load_clock": False,  # a branching on time would be one on load
    "pool.branching.regions": 0,  # a pool holds only the cheapest route for each set of requests
}


def certifying_settings(settings: Settings) -> Settings:
    if settings.variant != "hybrid":
        raise InputError(f"only the variant hybrid writes certificates, not {settings.variant}")
    for name, value in CERTIFYING.items():
        if settings.parameters.get(name, value) != value:
            raise InputError(f"a run that writes a certificate needs {name} to be {value}")
    return replace(settings, parameters={**settings.parameters, **CERTIFYING})


@dataclass
class ProofLog:
    """All that a run has proven, with the duals that prove it."""

    fleet: LoggedNode = field(default_factory=LoggedNode)  # Step 1
    trees: list[tuple[Fleet, LoggedNode]] = field(default_factory=list)
    ticks_per_time: float = 1.0
    sets_in_labels: bool = False  # whether the search began with the set on board in its labels
    clique: tuple[int, ...] = ()  # requests, counted from 1, of which no two can share a vehicle
    vehicles: int = 0  # that the checker finds to be needed without any search
    cause: str | None = None  # why there is no solution, if that shows without any search


class CertifyingRoot(RootSolver):
    """It takes no bound that the checker could not follow, and logs its column generation."""

    def __init__(self, context: Context, heuristic: HeuristicScheduler, log: ProofLog) -> None:
        super().__init__(context, heuristic)
        self.log = log

    def first_solution(self) -> None:
        instance, budget, bounds = self.context.instance, self.context.budget, self.bounds
        if not instance.requests:
            super().first_solution()
            return
        self.log.cause = PROBLEMS[instance.problem].presolve(instance)
        clique = self._clique()
        self.log.clique, self.log.vehicles = clique, vehicles_needed(instance, clique, budget)
        bounds.raise_fleet(self.log.vehicles)
        if not bounds.finished and not self.log.cause:
            self.heuristic.search_first()

    def _cost_floor(self, graph: PairedGraph) -> None:
        return None

    def _clique(self) -> tuple[int, ...]:
        """Among the conflicts that the checker can see."""
        instance, n = self.context.instance, self.context.instance.requests
        wanted = self.parameters.cheap_fleet_bound and n <= MOST_COMPARED
        if not (wanted and isinstance(instance, PDPTW)):
            return ()
        shares = may_share(instance, list(range(1, n + 1)), self.context.budget)
        return tuple(request + 1 for request in greedy_clique(~shares & ~np.eye(n, dtype=bool)))

    def log_for(self, graph: StateGraph | PairedGraph) -> ProofLog:
        """Begin the proof: from nothing, if the search starts again in other units. The graph's
        costs may have a larger common unit than the checker sees in the whole instance.
        """
        known, unit = self.bounds.known, float(common_unit(self.context.instance))
        known.units = replace(known.units, granularity=min(known.units.granularity, unit))
        known.vehicles_bound, known.cost_bound = self.log.vehicles, 0.0
        self.log.fleet, self.log.trees = LoggedNode(), []
        edges = graph.edges if isinstance(graph, PairedGraph) else graph
        self.log.ticks_per_time, self.log.sets_in_labels = edges.ticks_per_time, edges is not graph
        return self.log

    def start(self, whole: Pricer, fleet: Fleet | None) -> ColumnGeneration:
        generation = super().start(whole, fleet)
        if fleet is None:
            self.log.fleet.follow(generation)
        return generation

    def start_on_cost(self, whole: Pricer) -> ColumnGeneration:
        generation, top = super().start_on_cost(whole), LoggedNode()
        top.follow(generation)
        self.log.trees.append((self.bounds.fleet, top))
        return generation
