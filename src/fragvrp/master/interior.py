"""Column generation for the onboard pricer, whose exact pass may take minutes.

It prices at central duals, as in the primal-dual method of Gondzio, González-Brevis and Munari
(2013). Those of a vertex of the LP jump about, need many more rounds, and make labelling dearer.
Local search and a beam find nearly all of the routes. Bounds come on the way from exact passes at
duals that are scaled down: the further, the more the completion bounds prune.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fragvrp.model.arrays import Floats
from fragvrp.model.fleet import VEHICLE
from fragvrp.pricing.duals import Duals
from fragvrp.pricing.neighbourhoods import forbid_cycles
from fragvrp.pricing.onboard_pricer import OnboardPricer
from fragvrp.pricing.pricer import Level, NegativeCycle, Priced

if TYPE_CHECKING:
    from fragvrp.master.generation import ColumnGeneration

SOLVED = 1e-9  # the gap at which central duals count as optimal
MARGIN = 1e-4  # a share of a bound or of a vehicle, far above any rounding


class InteriorGeneration:
    """One solve of a master. It leaves its routes, box and bound in the `generation`."""

    def __init__(self, generation: ColumnGeneration, pricer: OnboardPricer) -> None:
        self._generation, self._master, self._pricer = generation, generation.master, pricer
        self._parameters = generation.context.parameters.interior
        self._count = generation.context.parameters.generation.routes_per_round
        self._gap, self._searches = self._parameters.widest_gap, 0
        self._most_columns = 6.0 * len(self._master.lp.lower) + 400
        self._best: tuple[float, Duals] | None = None  # by the heuristic's estimate of their bound
        self._tried_at, self._trial_work = pricer.work, self._parameters.first_trial

    def solve(self, enough: Callable[[], bool], *, exact: bool) -> None:
        master, parameters = self._master, self._parameters
        share = parameters.trial_share if master.fleet else parameters.fleet_trial_share
        self._confine()
        while not enough():
            if len(master.columns) > self._most_columns:
                master.trim(int(self._most_columns / 2))
                self._most_columns *= 1.03  # or the same routes might come and go for ever
            try:
                earned = share * (self._pricer.work - self._tried_at)
                if exact and self._best and earned > self._trial_work:
                    self._try_for_bound(*self._best, earned)
                elif not self._iterate(enough, exact):
                    return
            except NegativeCycle as cycle:
                self._best = None
                master.grow_neighbourhoods(
                    forbid_cycles(master.neighbourhoods, cycle.path, math.inf)
                )

    def _confine(self) -> None:
        """Only high duals make pricing dear, so the box always reaches below zero."""
        box = self._generation.box
        lower, upper = box.sides
        self._master.confine(np.minimum(lower, -box.width * box.unit), upper)

    def _iterate(self, enough: Callable[[], bool], exact: bool) -> bool:
        """One round of pricing. Returns False if that finds no way to improve the master."""
        generation, master, pricer = self._generation, self._master, self._pricer
        value, binding = master.solution.value, master.uses_artificials
        if (point := master.lp.central_duals(master.budget, self._gap)) is None:
            point, self._gap = master.solution.duals, SOLVED
        duals, vehicles = master.duals(point), master.values.sum()
        pricer.favour(master.columns)
        found = pricer.price_sparsely(duals, Level.HEURISTIC_RESOURCES, self._count)
        self._searches += 1
        plenty = len(found) > self._parameters.few_routes
        if plenty and self._searches < self._parameters.searches:
            master.add_routes(found, improving=True, duals=point)
            return True
        self._searches = 0
        priced = pricer.price(duals, Level.HEURISTIC_RESOURCES, self._count)
        added = master.add_routes(found + priced.columns, improving=True, duals=point)
        estimate = self._estimate(duals, priced, vehicles)
        if self._best is None or estimate > self._best[0] or self._best[0] > value:
            self._best = estimate, duals
        # A wide box that still binds hints at infeasibility, which only exact pricing proves.
        narrow = binding and generation.box.width < self._parameters.widest_box
        if not (added or narrow) and self._gap <= SOLVED:
            columns = len(master.columns)
            if not exact or (proof := self._prove(estimate, duals, enough)) is None:
                return len(master.columns) > columns
            generation.lagrangian_estimate = generation.value
            added = master.add_routes(proof.columns, improving=True, duals=point)
            if not (added or binding):
                generation.box = generation.box.after(point, value, stuck=False)
                return False
            estimate, narrow = self._estimate(duals, proof, vehicles), binding and not added
        shortfall = abs(value - estimate) / max(1e-9, abs(value))
        self._move_box(
            point, estimate, narrow and (not added or shortfall < self._parameters.stuck)
        )
        if not added and not narrow:
            self._gap = SOLVED
        elif self._gap > SOLVED or shortfall > self._parameters.stuck:
            self._gap = max(SOLVED, min(self._parameters.widest_gap, shortfall / 10))
        return True

    def _estimate(self, duals: Duals, priced: Priced, vehicles: float) -> float:
        """Of the Lagrangian bound, were the fleet fixed at the master's."""
        if self._master.fleet is None:
            return self._master.bound(duals, priced.least).value
        return duals.objective + vehicles * (duals.fleet + priced.least)

    def _move_box(self, point: Floats, estimate: float, stuck: bool) -> None:
        box = self._generation.box
        if box.value > self._master.solution.value:  # that estimate has proven too high
            box = replace(box, value=-math.inf)
        self._generation.box = box.after(point, estimate, stuck=stuck)
        self._confine()

    def _prove(self, estimate: float, duals: Duals, enough: Callable[[], bool]) -> Priced | None:
        """Exact pricing with ever more work, and weaker bounds meanwhile. None if those will do."""
        parameters, for_fleet = self._parameters, self._master.fleet is None
        work = max(parameters.first_work, 4 * self._pricer.exact_work)
        while True:
            patient = work > parameters.patient_work
            columns = len(self._master.columns)
            while (for_fleet or patient) and self._try_for_bound(estimate, duals, work):
                if enough():
                    return None
            if len(self._master.columns) > columns:  # the heuristics missed routes after all
                return None
            # Only whole vehicles count, though a close bound may serve to remove routes.
            settled = for_fleet and not self._aims(estimate)
            if enough() or (settled and patient):
                return None
            if (settled or not for_fleet) and (priced := self._price_exactly(duals, work)):
                return priced
            work *= 4

    def _aims(self, estimate: float) -> list[float]:
        """The bounds that are worth a try, the highest first."""
        proven = max(0.0, self._generation.value)
        if self._master.fleet is None:
            least = max(self._generation.context.bounds.fleet.least, math.ceil(proven / VEHICLE))
            most = math.ceil(estimate / VEHICLE - 2 * MARGIN)
            aims = [(vehicles + MARGIN) * VEHICLE for vehicles in range(most - 1, least - 1, -1)]
            return aims[:1] + aims[1:][-1:]
        shrink = self._parameters.first_shrink
        if not proven:
            return [(1 - shrink) * estimate, (1 - 2 * shrink) * estimate]
        wide = estimate - proven > self._parameters.narrowest_trial * estimate
        return [(proven + estimate) / 2] if wide else []

    def _try_for_bound(self, estimate: float, duals: Duals, work: float) -> bool:
        """Exact pricing at these duals, scaled down. Returns whether that reached an aim."""
        master, whole, reached = self._master, self._master.bound(duals, 0.0).value, False
        work = max(work, 2 * self._pricer.exact_work)
        for aim in self._aims(estimate):
            if not 0 < aim <= whole:
                continue
            scaled = duals.scaled(aim / whole)
            scaled = scaled if master.fleet else replace(scaled, fleet=-VEHICLE)
            if (priced := self._price_exactly(scaled, work)) is not None:
                self._generation.context.monitor.emit("priced_at_scaled_duals")
                master.add_routes(
                    priced.columns.where(priced.reduced_costs < -MARGIN * MARGIN * aim)
                )
                reached = priced.least >= -MARGIN * MARGIN * aim
                break
            self._trial_work = 2 * work
        self._tried_at, self._best = self._pricer.work, None
        return reached

    def _price_exactly(self, duals: Duals, work: float) -> Priced | None:
        priced = self._pricer.price_within(duals, self._count, work)
        if priced is not None:
            self._generation.context.monitor.emit("priced", level=Level.EXACT, counts_load=True)
            self._generation.adopt(self._master.bound(duals, priced.least))
        return priced
