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
from fragvrp.model.parameters import StabilisationParameters

MAX_WIDTH = 1e12  # beyond it the duals would drown the costs in rounding errors


@dataclass(frozen=True)
class Box:
    centre: Floats  # the requests' duals, then the fleet's
    unit: Floats
    width: float  # on each side, in units
    value: float = -math.inf  # the Lagrangian bound at the centre, or an estimate of it

    @staticmethod
    def even(total: float, requests: int, vehicles: int, width: float) -> Box:
        """Around duals that share an objective of `total` equally."""
        shares = np.full(requests, total / requests)
        return Box(np.append(shares, 0.0), np.append(shares, total / vehicles), width)

    @property
    def sides(self) -> tuple[Floats, Floats]:
        return self.centre - self.width * self.unit, self.centre + self.width * self.unit

    def after(self, point: Floats, value: float, *, stuck: bool) -> Box:
        """Move to a better point. If the box was all that held the duals back, widen it too."""
        if self.width > MAX_WIDTH:
            raise SolverError("the master problem is neither feasible nor provably infeasible")
        if not stuck and value <= self.value:
            return self
        width = 2 * self.width if stuck else self.width
        return replace(self, centre=point[: len(self.centre)], width=width, value=value)


class Smoother:
    """A moving average of the master's duals (Neame's rule).

    With long routes the master is so degenerate that its duals jump between the corners of the box
    for thousands of rounds. Their average has the same signs, so it too gives a valid bound.
    """

    def __init__(self, parameters: StabilisationParameters) -> None:
        self.parameters = parameters
        self.mean: Floats | None = None
        self.rounds = 0

    def point(self, duals: Floats) -> Floats | None:
        """Take one round's duals. Returns where to price first, unless the solve is still young."""
        earlier = duals if self.mean is None else self.mean
        weight = self.parameters.smoothing
        self.mean = weight * earlier + (1 - weight) * duals
        self.rounds += 1
        return self.mean if self.rounds > self.parameters.smoothing_after else None
