"""An instance of the pickup and delivery problem with time windows."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rounding import rounded
from fragvrp.problems.common.vertices import BadValue, Vertices, amount


class PDPTW(Instance):
    """Carry each load from its pickup to its delivery: fewest vehicles, then least distance.

    Each array lists the depot, the n pickups, their n deliveries in the same order, and optionally
    the end depot. `load` is negative at deliveries. `travel` is both time and cost, and defaults to
    straight-line distances.
    """

    problem = "pdptw"
    objective = "vehicles"

    def __init__(
        self,
        *,
        load: ArrayLike,
        capacity: float = math.inf,
        earliest: ArrayLike = 0,
        latest: ArrayLike = math.inf,
        service: ArrayLike = 0,
        travel: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
        rounding: str | None = None,
        ids: Sequence[int] | None = None,
        name: str = "instance",
    ) -> None:
        rows = Vertices("load", load, ids)
        loads = rows.column("load", load, signed=True)
        opens, closes = rows.windows(earliest, latest)
        points = rows.points(coordinates)
        self.name = str(name)
        self.ids = rows.set_depots(2 - rows.count % 2, "load", loads)
        self.coordinates = None if points is None else rows.spread(points)
        self.travel = rounded(rows.spread_matrix(rows.matrix("travel", travel, points)), rounding)
        self.rounding = rounding
        self.service = rows.service(service)
        self.load = rows.spread(loads)
        self.earliest = rows.spread(opens)
        self.latest = rows.spread(closes)
        self.capacity = amount("capacity", capacity)

        n = self.requests
        rows.refuse(loads[: n + 1] < 0, "load", loads, "a pickup's cannot be negative")
        for pickup in 1 + np.flatnonzero(loads[1 : n + 1] != -loads[n + 1 : 2 * n + 1])[:1]:
            raise BadValue(
                f"delivery {self.ids[pickup + n]} has load {loads[pickup + n]:.12g}, but must "
                f"have minus that of its pickup {self.ids[pickup]}, which is {loads[pickup]:.12g}",
                "load",
                int(pickup) + n,
            )

    @property
    def requests(self) -> int:
        return (len(self.ids) - 2) // 2
