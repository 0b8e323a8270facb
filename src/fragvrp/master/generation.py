"""Column generation, and the steps that strengthen its bound: cuts, ng-sets and fixing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from fragvrp.master.master import Master
from fragvrp.master.onboard_generation import OnboardGeneration
from fragvrp.master.stabilisation import Box, Smoother
from fragvrp.model.arrays import Bools, Floats
from fragvrp.model.candidate_sets import CandidateSets
from fragvrp.model.capacity_cuts import CapacityCuts
from fragvrp.model.columns import Columns
from fragvrp.model.cuts import Cuts, separate
from fragvrp.model.cutsets import Cutsets
from fragvrp.model.decisions import CutsetDecision, Decision, FleetDecision, PairDecision
from fragvrp.model.fleet import Fleet
from fragvrp.pricing.completion_bounds import CompletionBounds
from fragvrp.pricing.duals import Bound, Fixing
from fragvrp.pricing.neighbourhoods import forbid_cycles
from fragvrp.pricing.onboard_pricer import OnboardPricer
from fragvrp.pricing.pricer import Level, NegativeCycle, Pricer
from fragvrp.state.context import Context


@dataclass(frozen=True)
class Subproblem:
    """A node of the route formulation as plain data, stated on vertices, edges and requests."""

    restrictions: tuple[Decision | Fixing, ...]  # on the way from the whole problem, in order
    cuts: Cuts
    neighbourhoods: Bools
    bound: Bound | None  # with its duals
    columns: Columns  # this and the box only speed up the next solve
    box: Box
    capacity_cuts: CapacityCuts = field(default_factory=CapacityCuts.none)


class ColumnGeneration:
    """Keeps `bound`, the best that exact pricing has proven under the `restrictions`."""

    def __init__(
        self,
        context: Context,
        pricer: Pricer,
        master: Master,
        box: Box,
        sets: CandidateSets | None = None,
    ) -> None:
        self.context, self.pricer, self.master, self.box = context, pricer, master, box
        centres = context.parameters.hybrid.branching.centres
        self.sets = sets or CandidateSets(pricer.vertices, *pricer.edges(), centres)
        self.restrictions: tuple[Decision | Fixing, ...] = ()
        self.bound: Bound | None = None
        self.lagrangian_estimate = -math.inf  # the best in this solve, by any level of pricing
        self.overloads_allowed = 0  # exact pricing ignores load until that has misled it so often
        self.on_bound: Callable[[float], None] = lambda value: None
        self._parameters = context.parameters.generation
        self._dear_passes = 0  # of exact pricing, beside which a search for cuts costs little
        self._work = dict.fromkeys(Level, 0)  # of each level's last pricing
        self._work[Level.EXACT] = context.parameters.labelling.work_per_arc * pricer.size + 1

    @staticmethod
    def of(
        context: Context, whole: Pricer, fleet: Fleet, subproblem: Subproblem
    ) -> ColumnGeneration:
        """Build the solver of a subproblem afresh, from a pricer and fleet of the whole problem."""
        loaded = context.load_shares is not None
        master = Master(subproblem.neighbourhoods, fleet, context.budget, loaded=loaded)
        generation = ColumnGeneration(context, whole.restricted(None), master, subproblem.box)
        for step in subproblem.restrictions:
            if isinstance(step, Fixing):
                generation.fix(step, generation.pricer.completion_bounds(step))
            else:
                generation = generation.child(step)
        master = generation.master
        master.add_routes(generation.pricer.columns(subproblem.columns.visits))
        master.add_cuts(subproblem.cuts)
        master.add_capacity_cuts(subproblem.capacity_cuts)
        master.confine(*subproblem.box.sides)
        generation.bound = subproblem.bound
        return generation

    def subproblem(self) -> Subproblem:
        master = self.master
        return Subproblem(
            self.restrictions,
            master.cuts,
            master.neighbourhoods,
            self.bound,
            master.columns,
            self.box,
            master.capacity_cuts,
        )

    def child(self, decision: Decision) -> ColumnGeneration:
        """For the solutions that also obey a decision. The bound and its duals still hold there."""
        assert not isinstance(decision, PairDecision)
        master = self.master.copy()
        if isinstance(decision, FleetDecision):
            pricer = self.pricer.restricted(None)
            master.limit_fleet(decision.fleet)
        elif isinstance(decision, CutsetDecision):
            pricer = self.pricer.restricted(None)
            master.add_cutsets(Cutsets.of(decision, master.vertices))
        else:
            pricer = self.pricer.restricted(decision)
            master.remove_routes(~pricer.allows(master.columns))
        child = ColumnGeneration(self.context, pricer, master, self.box, self.sets)
        child.restrictions, child.bound = (*self.restrictions, decision), self.bound
        child._work, child.overloads_allowed = dict(self._work), self.overloads_allowed
        return child

    @property
    def value(self) -> float:
        return self.bound.value if self.bound else -math.inf

    @property
    def likely_value(self) -> float:
        """The onboard pricer proves a bound on the fleet only as far as whole vehicles go."""
        onboard = isinstance(self.pricer, OnboardPricer)
        return self.master.solution.value if onboard else self.value

    @property
    def exact_work(self) -> int:
        return self._work[Level.EXACT]

    def solve(self, enough: Callable[[], bool], *, exact: bool = True) -> None:
        """Generate columns until none is left, or until the bound is `enough`.

        Unless `exact`, the dearest level of pricing is left out, and the bound may stay behind.
        """
        stabilisation = self.context.parameters.stabilisation
        self.lagrangian_estimate = -math.inf
        if isinstance(self.pricer, OnboardPricer):
            OnboardGeneration(self, self.pricer).solve(enough, exact=exact)
            self._work[Level.EXACT] = self.pricer.exact_work + 1
        else:
            self._solve_at_vertices(enough, exact)
        self.box = replace(self.box, width=stabilisation.later_width)

    def _solve_at_vertices(self, enough: Callable[[], bool], exact: bool) -> None:
        master, stabilisation = self.master, self.context.parameters.stabilisation
        master.confine(*self.box.sides)
        smoother = Smoother(stabilisation)
        cutting, seen = self.context.parameters.capacity_cuts.rounds_in_pricing, self._dear_passes
        while not enough():
            if cutting and self._dear_passes > seen:
                seen = self._dear_passes
                if self.add_capacity_cuts():
                    cutting, smoother = cutting - 1, Smoother(stabilisation)
            if len(master.columns) > 3 * (rows := len(master.solution.duals)) + 300:
                master.trim(2 * rows + 50)
            levels = self._levels()
            levels = levels if exact else levels[:-1] or levels
            point = smoother.point(master.solution.duals)
            if point is not None and self._price_smoothed(point, levels):
                continue
            if not self._iterate(levels):
                break

    def adopt(self, bound: Bound) -> None:
        """Keep a proven bound if it is the best so far."""
        if bound.value > self.value:
            self.bound = bound
            self.on_bound(bound.value)

    def estimate(self, iterations: int) -> float:
        """The master's value after a few rounds of the cheapest pricing. It proves nothing."""
        self.master.confine(*self.box.sides)
        for _ in range(iterations):
            if not self._iterate(self._levels()[:1]):
                break
        return self.master.solution.value

    def _levels(self) -> list[Level]:
        """The levels of pricing, from cheap to exact, without those that would save little."""
        work, levels = self._work, [Level.EXACT]
        heuristic = [Level.HEURISTIC_CUTS, Level.HEURISTIC_RESOURCES]
        if not len(self.master.cuts):
            # Completion bounds would then take most of the time, at any level.
            heuristic = [] if self.context.parameters.labelling.completion_bounds else heuristic[1:]
        for level in heuristic:
            dearer = work[levels[0]] if self.bound else 0  # far from the optimum it may be any size
            if not dearer or dearer > max(self._parameters.heuristic_work, 2 * work[level]):
                levels.insert(0, level)
        return levels

    def _iterate(self, levels: Sequence[Level]) -> bool:
        """Price, cheaply first. Returns False if that finds no way to improve the master."""
        master = self.master
        point, binding = master.solution.duals, master.uses_artificials
        for level in levels:
            try:
                if self._price_sparsely(point, level):
                    return True
                added, value = self._price(point, level)
            except NegativeCycle as cycle:
                master.grow_neighbourhoods(
                    forbid_cycles(master.neighbourhoods, cycle.path, math.inf)
                )
                return True
            if level is levels[-1]:
                self.lagrangian_estimate = max(self.lagrangian_estimate, value)
            # A wide box that still binds hints at infeasibility, which only exact pricing proves.
            if added or (binding and (level is Level.EXACT or self.box.width < 1)):
                box = self.box.after(point, value, stuck=not added)
                if box is not self.box:
                    self.box = box
                    master.confine(*box.sides)
                return True
        self.box = self.box.after(point, value + 1e-9, stuck=False)
        return False

    def _price_smoothed(self, point: Floats, levels: Sequence[Level]) -> bool:
        """Whether pricing at duals other than the master's own gave the master a better route."""
        total, few = 0, self.context.parameters.stabilisation.few_routes
        with suppress(NegativeCycle):  # a cycle is forbidden only if the master's own duals meet it
            for level in levels:
                if total < few:
                    total += self._price_sparsely(point, level)
                if total < few:
                    added, value = self._price(point, level)
                    total += added
                    if level is levels[-1]:
                        self.lagrangian_estimate = max(self.lagrangian_estimate, value)
        if total:
            self.context.monitor.emit("smoothed_duals")
        return total > 0

    def _price_sparsely(self, point: Floats, level: Level) -> int:
        """Where pricing is dear, try the sparse graph. Returns how many routes that adds."""
        if self._work[level] <= self._parameters.sparse_work:
            return 0
        duals = replace(self.master.duals(point), counts_load=not self.overloads_allowed)
        found = self.pricer.price_sparsely(duals, level, self._parameters.routes_per_round)
        return self.master.add_routes(found, improving=True)

    def _price(self, point: Floats, level: Level) -> tuple[int, float]:
        """Add the improving routes found. Returns their number and the Lagrangian bound, which is
        only an estimate unless pricing is exact.
        """
        master, pricer, parameters, work = self.master, self.pricer, self._parameters, self._work
        duals = replace(master.duals(point), counts_load=not self.overloads_allowed)
        before, dear = pricer.work, work[level] > parameters.sparse_work
        priced = pricer.price(
            duals, level, parameters.sparse_routes if dear else parameters.routes_per_round
        )
        self.context.monitor.emit("priced", level=level, counts_load=duals.counts_load)
        work[level] = pricer.work - before + 1
        self._dear_passes += level is Level.EXACT and work[level] > parameters.sparse_work
        if self.bound is None and level is not Level.EXACT:  # the first guess may be far too low
            work[Level.EXACT] = max(work[Level.EXACT], 3 * work[level])
        if dear:
            pricer.favour(priced.columns + master.columns)
        bound = master.bound(duals, priced.least)
        if level is Level.EXACT:
            self.adopt(bound)
        best = np.flatnonzero(priced.feasible)[: parameters.routes_per_round]
        found = priced.columns if len(best) == len(priced.columns) else priced.columns.take(best)
        added = master.add_routes(found, improving=True)
        if not duals.counts_load and not added and not priced.feasible.all():
            self.context.monitor.emit("misled_by_ignoring_load")
            allowed, self.overloads_allowed = self.overloads_allowed - 1, 0
            added, value = self._price(point, level)
            self.overloads_allowed = allowed
            return added, value
        return added, bound.value

    def forbid_cycles(self) -> bool:
        """Grow the ng-neighbourhoods against the solution's cycles. Returns whether they grew."""
        return self.master.grow_neighbourhoods(self._grown(self.master.support[0]))

    def _grown(self, columns: Columns) -> Bools:
        size = self.context.parameters.ng.max_size
        return forbid_cycles(self.master.neighbourhoods, columns, size)

    def add_cuts(self, count: int) -> bool:
        """One round of separation, and of growing the ng-sets. Returns whether it found any."""
        master, sizes = self.master, self.context.paper.cut_sizes
        (columns, values), parameters = master.support, self.context.parameters.cuts
        cuts = separate(columns, values, master.requests, sizes, count, parameters, master.budget)
        overloaded = self._violated_capacity_cuts()
        master.drop_slack_cuts()
        master.add_capacity_cuts(overloaded)
        if len(cuts):
            master.add_cuts(cuts.remembering(columns, master.requests, master.vertices, parameters))
        return master.grow_neighbourhoods(self._grown(columns)) or len(cuts) + len(overloaded) > 0

    def add_capacity_cuts(self) -> bool:
        """A round of capacity cuts alone. Returns whether it found any."""
        if len(cuts := self._violated_capacity_cuts()):
            self.master.drop_slack_cuts()
            self.master.add_capacity_cuts(cuts)
        return len(cuts) > 0

    def _violated_capacity_cuts(self) -> CapacityCuts:
        context, master = self.context, self.master
        if context.load_shares is None or master.uses_artificials:
            return CapacityCuts.none()
        parameters = context.parameters.capacity_cuts
        cuts = CapacityCuts.violated(
            *master.support, context.load_shares, parameters, master.budget
        )
        if len(cuts):
            context.monitor.emit("cut_by_capacity")
        return cuts

    def fix_if_cheap(self, cutoff: float) -> CompletionBounds | None:
        """Remove for good the arcs, and their times, that no solution within the cutoff can use.

        Where the gap is so wide that this is dear, it would remove little, and is left undone.
        """
        assert self.bound is not None
        fixing = Fixing(self.bound, cutoff)
        if (completions := self.pricer.cheap_completion_bounds(fixing)) is not None:
            self.fix(fixing, completions)
        return completions

    def fix(self, fixing: Fixing, completions: CompletionBounds) -> None:
        self.pricer = self.pricer.fixed(completions)
        self.master.remove_routes(~self.pricer.allows(self.master.columns))
        self.restrictions += (fixing,)
