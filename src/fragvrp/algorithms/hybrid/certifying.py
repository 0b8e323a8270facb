"""A run of `hybrid` that writes a certificate: what it leaves out, and what it keeps on the way."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from fragvrp.algorithms.root import RootSolver
from fragvrp.certify.rules import least_vehicles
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
from fragvrp.state.context import Context

# The parameters that switch off the steps for which a certificate has no form.
CERTIFYING = {
    "capacity_cuts.enabled": False,
    "labelling.load_clock": False,  # a branching on time would be one on load
    "onboard.max_listed_arcs": math.inf,  # the checker lists the states in any case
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
    cause: str | None = None  # why there is no solution, if that shows without any search


class CertifyingRoot(RootSolver):
    """It takes no bound that the checker could not follow, and logs its column generation."""

    def __init__(self, context: Context, heuristic: HeuristicScheduler, log: ProofLog) -> None:
        super().__init__(context, heuristic)
        self.log = log

    def first_solution(self) -> None:
        instance, bounds = self.context.instance, self.bounds
        if not instance.requests:
            super().first_solution()
            return
        self.log.cause = PROBLEMS[instance.problem].presolve(instance)
        bounds.raise_fleet(least_vehicles(instance))
        if not bounds.finished and not self.log.cause:
            self.heuristic.search_first()

    def log_for(self, graph: StateGraph | PairedGraph) -> ProofLog:
        """Begin the proof: from nothing, if the search starts again in other units. The graph's
        costs may have a larger common unit than the checker sees in the whole instance.
        """
        assert isinstance(graph, StateGraph)
        known, unit = self.bounds.known, float(common_unit(self.context.instance))
        known.units = replace(known.units, granularity=min(known.units.granularity, unit))
        known.vehicles_bound, known.cost_bound = least_vehicles(self.context.instance), 0.0
        self.log.fleet, self.log.trees = LoggedNode(), []
        self.log.ticks_per_time = graph.ticks_per_time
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
