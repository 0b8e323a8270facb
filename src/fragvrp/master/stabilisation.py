"""Dual stabilisation by the box step method, and by smoothing where that is not enough.

The duals are kept in a box around the best point so far. Labelling is cheap near the optimal duals
and very dear far from them, so this saves more than iterations. The box only guides the search:
bounds come from pricing alone, and column generation ends only when no side of the box binds.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fragvrp.errors import SolverError
from fragvrp.model.arrays import Floats

FIRST_WIDTH, LATER_WIDTH = 0.2, 0.07  # as shares of a typical dual
MAX_GROWTH = 1e12
PATIENCE = 50  # rounds of pricing in one solve, before smoothing begins
SMOOTHING = 0.9  # the weight of the earlier duals


@dataclass(frozen=True)
class Box:
    centre: Floats  # the requests' duals, then the fleet's
    unit: Floats
    width: float = FIRST_WIDTH
    value: float = -math.inf  # the Lagrangian bound at the centre, or an estimate of it

    @staticmethod
    def even(total: float, requests: int, vehicles: int) -> Box:
        """Around duals that share an objective of `total` equally."""
        shares = np.full(requests, total / requests)
        return Box(np.append(shares, 0.0), np.append(shares, total / vehicles))

    @property
    def sides(self) -> tuple[Floats, Floats]:
        return self.centre - self.width * self.unit, self.centre + self.width * self.unit

    def after(self, point: Floats, value: float, *, stuck: bool) -> Box:
        """Move to a better point. If the box was all that held the duals back, widen it too."""
        if self.width > MAX_GROWTH:
            raise SolverError("the master problem is neither feasible nor provably infeasible")
        if not stuck and value <= self.value:
            return self
        width = 2 * self.width if stuck else self.width
        return replace(self, centre=point[: len(self.centre)], width=width, value=value)

    def settled(self) -> Box:
        """The box for the next solve, which starts from an optimum."""
        return replace(self, width=LATER_WIDTH)


class Smoother:
    """A moving average of the master's duals (Neame's rule).

    With long routes the master is so degenerate that its duals jump between the corners of the box
    for thousands of rounds. Their average has the same signs, so it too gives a valid bound.
    """

    def __init__(self) -> None:
        self.mean: Floats | None = None
        self.rounds = 0

    def point(self, duals: Floats) -> Floats | None:
        """Take one round's duals. Returns where to price first, unless the solve is still young."""
        earlier = duals if self.mean is None else self.mean
        self.mean = SMOOTHING * earlier + (1 - SMOOTHING) * duals
        self.rounds += 1
        return self.mean if self.rounds > PATIENCE else None
