"""Central duals, as in the primal-dual column generation of Gondzio, González-Brevis and Munari
(2013).

With long routes the master is very degenerate. The duals of a vertex then jump about, need many
rounds, and make labelling dear. Those from the inside of the nearly optimal set do neither.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fragvrp.master.master import Master
from fragvrp.master.stabilisation import Box
from fragvrp.model.arrays import Floats
from fragvrp.model.parameters import InteriorParameters
from fragvrp.pricing.duals import Duals

SOLVED = 1e-9  # the gap at which central duals count as optimal


class Centre:
    """The duals for one solve of a master, and the box that they keep to.

    `gap` says how far from optimal they may be, as a share of the master's value. It follows the
    distance from the Lagrangian bound.
    """

    def __init__(self, master: Master, box: Box, parameters: InteriorParameters) -> None:
        self._master, self._parameters, self.box = master, parameters, box
        self.gap = parameters.widest_gap
        self._most_columns = parameters.columns_per_row * (len(master.lp.lower) + 70)
        # Of the present round: its duals, the master's value and fleet, and whether the box binds.
        self.point, self.value, self._vehicles, self.binding = box.centre, math.inf, 0.0, False
        self._confine()

    def _confine(self) -> None:
        """Only high duals make pricing dear, so the box always reaches below zero."""
        lower, upper = self.box.sides
        self._master.confine(np.minimum(lower, -self.box.width * self.box.unit), upper)

    def locate(self) -> Floats:
        """Begin a round. Returns its duals, which are a vertex's if no others are to be had."""
        master = self._master
        self.value, self.binding = master.solution.value, master.uses_artificials
        self._vehicles = master.values.sum()
        if (point := master.lp.central_duals(master.budget, self.gap)) is None:
            point, self.gap = master.solution.duals, SOLVED
        self.point = point
        if len(master.columns) > self._most_columns:
            master.trim(int(self._most_columns * 0.6), point)
            self._most_columns *= 1.02  # or the same routes might come and go for ever
        return point

    @property
    def cramped(self) -> bool:
        """Whether the box binds and is narrow. A wide one that still binds hints at infeasibility,
        which only exact pricing proves.
        """
        return self.binding and self.box.width < self._parameters.widest_box

    def estimate(self, duals: Duals, least_reduced_cost: float) -> float:
        """The Lagrangian bound, were the fleet fixed at the master's."""
        if self._master.fleet is None:
            return self._master.bound(duals, least_reduced_cost).value
        return duals.objective + self._vehicles * (duals.fleet + least_reduced_cost)

    def advance(self, estimate: float, *, added: bool, exact: bool = False) -> None:
        """End a round in which pricing gave this estimate: move the box, and set the next gap."""
        parameters, box = self._parameters, self.box
        shortfall = abs(self.value - estimate) / max(1e-9, abs(self.value))
        stuck = self.cramped and (not added or shortfall < parameters.stuck)
        stuck = stuck or (exact and self.binding and not added)
        if box.value > self.value:  # that estimate has proven too high
            box = replace(box, value=-math.inf)
        if (box := box.after(self.point, estimate, stuck=stuck)) is not self.box:
            self.box = box
            self._confine()
        if not added and not stuck:
            self.gap = SOLVED
        elif self.gap > SOLVED or shortfall > parameters.stuck:
            self.gap = max(SOLVED, min(parameters.widest_gap, shortfall / 10))

    def settle(self) -> None:
        """End the last round, whose duals are the best."""
        self.box = replace(self.box, centre=self.point[: len(self.box.centre)], value=self.value)
