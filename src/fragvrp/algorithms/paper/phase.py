"""One phase: the fragments that every solution within a guess at the cost can be made of."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.algorithms.root import Root
from fragvrp.errors import TooLarge
from fragvrp.fragments.cere import absorb
from fragvrp.fragments.fragments import Fragments
from fragvrp.fragments.leveraging import enumerate_fragments, start_ranges
from fragvrp.master.cuts import Cuts
from fragvrp.master.duals import Lens
from fragvrp.master.master import VEHICLE
from fragvrp.master.pricing import Labeller
from fragvrp.model.arrays import Ints
from fragvrp.network.formulation import FragmentProblem, Searched
from fragvrp.network.grid import Grid
from fragvrp.network.network import Network
from fragvrp.state.run import Run


@dataclass(frozen=True)
class Phase:
    root: Root
    guess: float  # infinite without FL
    fragments: Fragments | None = None
    _lenses: list[Lens] = field(default_factory=list, repr=False)  # remade if need be, not stored

    def lenses(self, run: Run) -> list[Lens]:
        """FL by the gap in cost and, if the fleet is tight or unattained, by that in vehicles."""
        root = self.root
        if root.bound is not None and not self._lenses:
            labeller = Labeller(run.budget, run.root_threads)
            with run.stage("leveraging"):
                self._lenses.append(labeller.lens(root.graph, root.bound, self.guess))
                if root.fleet_bound and root.leverages_fleet(run):
                    vehicles = run.fleet.most * VEHICLE
                    self._lenses.append(labeller.lens(root.graph, root.fleet_bound, vehicles))
        return self._lenses


def first_phase(run: Run, root: Root) -> Phase:
    if root.bound is None:
        return Phase(root, math.inf)
    parameters, scale, best = run.parameters, run.ledger.scale, run.ledger.best
    psi = parameters.psi if run.has_solution else parameters.psi_fewer_vehicles
    guess = root.bound.value / scale + psi
    run.note(first_guess=min(guess, best.cost) if best and run.has_solution else guess)
    return Phase(root, min(guess * scale, run.cutoff))


def enumerate_phase(run: Run, phase: Phase) -> Phase:
    lenses = phase.lenses(run)
    try:
        with run.stage("leveraging"):
            fragments = enumerate_fragments(
                phase.root.graph, lenses, run.budget, drop_dominated=not run.settings.follows_paper
            )
    except TooLarge as error:
        if lenses:
            raise
        raise TooLarge(
            f"variant {run.settings.variant} cannot serve this instance: without FL it has too "
            "many fragments to list; choose a variant with F, or hybrid"
        ) from error
    size, nodes = len(fragments), len(fragments.nodes)
    run.note(fragments_enumerated=size, nodes_enumerated=nodes, fragments=size, nodes=nodes)
    run.say(f"enumeration: {size:,} fragments, {nodes:,} nodes")
    return replace(phase, fragments=fragments)


def absorb_phase(run: Run, phase: Phase, max_increase: float, staying: Ints | None = None) -> Phase:
    assert phase.fragments is not None
    nodes = phase.fragments.nodes
    candidates = nodes if staying is None else np.setdiff1d(nodes, staying)
    with run.stage("cere"):
        fragments = absorb(
            phase.fragments,
            phase.lenses(run),
            candidates,
            max_increase,
            run.budget,
            drop_dominated=not run.settings.follows_paper,
        )
    left = len(fragments.nodes)
    share = 1 - left / len(nodes) if len(nodes) else 1.0
    run.note(fragments=len(fragments), nodes=left, absorbed_share=share)
    run.say(f"CERE: {len(fragments):,} fragments, {left:,} nodes")
    return replace(phase, fragments=fragments)


def formulate_phase(run: Run, phase: Phase, grid: Grid | None) -> FragmentProblem:
    """Steps 5 and 6. The resourced nodes that an earlier phase added to its `grid` are kept."""
    assert phase.fragments is not None
    graph, fragments, bound = phase.root.graph, phase.fragments, phase.root.bound
    with run.stage("leveraging"):
        lens = phase.lenses(run)[0] if bound and len(fragments.nodes) else None
        starts = start_ranges(graph, fragments, lens, run.budget)
    step = math.inf if run.settings.uses_ddd else run.parameters.time_step * graph.ticks_per_time
    grid = grid or Grid(graph, (step, graph.load_step))
    cuts = bound.duals.cuts if bound else Cuts.none()
    problem = FragmentProblem(graph, run.fleet, fragments, starts, grid, cuts)
    return problem.keep(np.flatnonzero(starts.first_time <= starts.last_time))


def without_dominated(run: Run, phase: Phase, problem: FragmentProblem) -> FragmentProblem:
    """The protocol `paper` keeps dominated fragments in its network. The MIP does without them."""
    if not run.settings.follows_paper or phase.root.bound is None:
        return problem
    kept = absorb(problem.fragments, phase.lenses(run), np.zeros(0, np.int32), 0, run.budget)
    return problem.keep(np.flatnonzero(problem.fragments.places_in(kept) >= 0))


def within_cutoff(run: Run, phase: Phase, problem: FragmentProblem) -> FragmentProblem:
    """Fix by the root's reduced costs, once there is a solution below the phase's guess."""
    if phase.root.bound is None or run.cutoff >= phase.guess or not len(problem.fragments):
        return problem
    lens = phase.lenses(run)[0]
    lens = replace(lens, gap=lens.gap - (phase.guess - run.cutoff))
    starts = problem.starts.within(start_ranges(problem.graph, problem.fragments, lens, run.budget))
    rows = np.flatnonzero(
        (starts.first_time <= starts.last_time) & (starts.least_load <= starts.most_load)
    )
    return problem.keep(rows, starts.take(rows))


def after_search(problem: FragmentProblem, earlier: FragmentProblem | None) -> FragmentProblem:
    """Add Step 6's branching constraint: use some copy that the `earlier` phase lacked."""
    if earlier is None or not len(earlier.fragments):
        return problem
    places = problem.fragments.places_in(earlier.fragments)
    return replace(problem, searched=Searched(places >= 0, earlier.starts.take(places)))


def note_network(run: Run, problem: FragmentProblem) -> None:
    """The size of a phase's network on its grid as it now stands, before RFN's own fixing."""
    network = Network.build(problem.fragments, problem.starts, problem.grid)
    copies = network.copies if run.settings.follows_paper else len(network)
    run.note(resourced_fragments=copies, resourced_nodes=network.resourced_nodes)
