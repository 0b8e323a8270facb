"""An instance of the vehicle routing problem with time windows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rounding import rounded
from fragvrp.problems.common.vertices import Vertices, amount


class VRPTW(Instance):
    """Serve each customer once within its window, at least distance, with any number of vehicles.

    Row 0 of each array is the depot. A last row that repeats it is the end depot; `depots` (1 or 2)
    settles any doubt. `travel` is both time and cost, and defaults to straight-line distances.
    """

    problem = "vrptw"
    objective = "cost"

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
        depots: int | None = None,
        ids: Sequence[int] | None = None,
        name: str = "instance",
    ) -> None:
        rows = Vertices("load", load, ids)
        loads = rows.column("load", load)
        windows = rows.windows(earliest, latest)
        points = rows.points(coordinates)
        distances = rows.matrix("travel", travel, points)
        if depots is None:
            depots = rows.count_depots(loads, windows, points, distances)
        self.name = str(name)
        self.ids = rows.set_depots(depots, "load", loads)
        self.coordinates = None if points is None else rows.spread(points)
        self.travel = rounded(rows.spread_matrix(distances), rounding)
        self.rounding = rounding
        self.service = rows.service(service)
        self.load = rows.spread(loads)
        self.earliest = rows.spread(windows[0])
        self.latest = rows.spread(windows[1])
        self.capacity = amount("capacity", capacity)

    @property
    def requests(self) -> int:
        return len(self.ids) - 2

    def first_customers(self, count: int) -> VRPTW:
        """The same instance with only its first customers, as Solomon's smaller sets are made."""
        keep = [*range(count + 1), len(self.ids) - 1]
        smaller = copy(self)
        smaller.ids = tuple(self.ids[vertex] for vertex in keep)
        smaller.coordinates = None if self.coordinates is None else self.coordinates[keep]
        smaller.travel = np.ascontiguousarray(self.travel[np.ix_(keep, keep)])
        smaller.service, smaller.load = self.service[keep], self.load[keep]
        smaller.earliest, smaller.latest = self.earliest[keep], self.latest[keep]
        return smaller
