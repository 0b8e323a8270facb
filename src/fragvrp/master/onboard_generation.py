"""Column generation for the onboard pricer, whose exact pass may take minutes.

Local search and a beam find nearly all of the routes, at central duals. Bounds come on the way from
exact passes at duals that are scaled down: the further, the more the completion bounds prune.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from fragvrp.master.centre import SOLVED, Centre
from fragvrp.model.arrays import Floats
from fragvrp.model.fleet import VEHICLE
from fragvrp.pricing.duals import Duals
from fragvrp.pricing.onboard_pricer import OnboardPricer
from fragvrp.pricing.pricer import Level, NegativeCycle, Priced

if TYPE_CHECKING:
    from fragvrp.master.generation import ColumnGeneration

MARGIN = 1e-4  # a share of a bound or of a vehicle, far above any rounding


class OnboardGeneration:
    """One solve of a master. It leaves its routes, box and bound in the `generation`."""

    def __init__(self, generation: ColumnGeneration, pricer: OnboardPricer) -> None:
        self._generation, self._master, self._pricer = generation, generation.master, pricer
        self._parameters = generation.context.parameters.interior
        self._count = generation.context.parameters.generation.routes_per_round
        self._centre = Centre(self._master, generation.box, self._parameters)
        self._searches = 0  # since the last beam
        self._best: tuple[float, Floats] | None = None  # an estimate of the bound, and its duals
        self._tried_at, self._trial_work = pricer.work, self._parameters.first_trial
        self._overflowed = False  # whether the last trial ran out of work

    def solve(self, enough: Callable[[], bool], *, exact: bool) -> None:
        master, parameters, going = self._master, self._parameters, True
        share = parameters.trial_share if master.fleet else parameters.fleet_trial_share
        while going and not enough():
            try:
                earned = share * (self._pricer.work - self._tried_at)
                if exact and self._best and earned > self._trial_work:
                    self._try_for_bound(*self._best, earned)
                else:
                    going = self._iterate(enough, exact)
            except NegativeCycle as cycle:
                self._best = None
                self._generation.forbid(cycle)
        self._generation.box = self._centre.box

    def _iterate(self, enough: Callable[[], bool], exact: bool) -> bool:
        """One round of pricing. Returns False if that finds no way to improve the master."""
        master, pricer, centre = self._master, self._pricer, self._centre
        duals = master.duals(point := centre.locate())
        pricer.favour(master.columns)
        found = pricer.price_sparsely(duals, Level.HEURISTIC_RESOURCES, self._count)
        self._searches += 1
        if len(found) > self._parameters.few_routes and self._searches < self._parameters.searches:
            master.add_routes(found, improving=True, duals=point)
            return True
        self._searches = 0
        priced = pricer.price(duals, Level.HEURISTIC_RESOURCES, self._count)
        added = master.add_routes(found + priced.columns, improving=True, duals=point)
        estimate = centre.estimate(duals, priced.least)
        if self._best is None or not estimate <= self._best[0] <= centre.value:
            self._best = estimate, point
        if added or centre.cramped or centre.gap > SOLVED:
            centre.advance(estimate, added=added > 0)
            return True
        columns = len(master.columns)
        if not exact or (proof := self._prove(estimate, point, enough)) is None:
            return len(master.columns) > columns
        self._generation.lagrangian_estimate = self._generation.value
        added = master.add_routes(proof.columns, improving=True, duals=point)
        if not (added or centre.binding):
            centre.settle()
            return False
        centre.advance(centre.estimate(duals, proof.least), added=added > 0, exact=True)
        return True

    def _prove(self, estimate: float, point: Floats, enough: Callable[[], bool]) -> Priced | None:
        """Exact pricing with ever more work, and weaker bounds meanwhile. None if those will do."""
        parameters, for_fleet = self._parameters, self._master.fleet is None
        duals = self._master.duals(point)
        work = max(parameters.first_work, 4 * self._pricer.exact_work)
        while True:
            patient = work > parameters.patient_work
            columns = len(self._master.columns)
            while (for_fleet or patient) and self._try_for_bound(estimate, point, work):
                if enough():
                    return None
            if len(self._master.columns) > columns:  # the heuristics missed routes after all
                return None
            # Only whole vehicles count, though a close bound may serve to remove routes.
            settled = for_fleet and not self._aims(estimate)
            if enough() or (settled and patient):
                return None
            hopeless = for_fleet and self._overflowed  # even at lower duals
            if not hopeless and (priced := self._price_exactly(duals, work)):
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

    def _try_for_bound(self, estimate: float, point: Floats, work: float) -> bool:
        """Exact pricing at these duals, scaled down. Returns whether that reached an aim."""
        master, duals, reached = self._master, self._master.duals(point), False
        whole = master.bound(duals, 0.0).value
        work, self._overflowed = max(work, 2 * self._pricer.exact_work), False
        for aim in self._aims(estimate):
            if not 0 < aim <= whole:
                continue
            scaled = duals.scaled(aim / whole)
            scaled = scaled if master.fleet else replace(scaled, fleet=-VEHICLE)
            if (priced := self._price_exactly(scaled, work)) is not None:
                self._generation.context.monitor.emit("priced_at_scaled_duals")
                master.add_routes(priced.columns, improving=True, duals=point)
                reached = priced.least >= -MARGIN * MARGIN * aim
                break
            self._trial_work, self._overflowed = 2 * work, True
        self._tried_at, self._best = self._pricer.work, None
        return reached

    def _price_exactly(self, duals: Duals, work: float) -> Priced | None:
        priced = self._pricer.price_within(duals, self._count, work)
        if priced is not None:
            self._generation.context.monitor.emit("priced", level=Level.EXACT, counts_load=True)
            self._generation.adopt(self._master.bound(duals, priced.least))
        return priced
