"""What every problem's instances and routes have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from fragvrp.model.arrays import Floats
from fragvrp.model.route import Route

# A time or load x meets its limit b when x <= b + SLACK * |b|, so that decimal data which tie
# exactly on paper also tie in floating point. The solver allows itself half of this.
SLACK = 5e-13


class Instance(ABC):
    """Vertex 0 is the start depot and the last vertex the end depot.

    The solver works on vertex numbers. Users see `ids`, the numbers in their file.
    """

    problem: ClassVar[str]
    name: str
    ids: tuple[int, ...]
    coordinates: Floats | None
    sha256: str | None = None  # of the file that it was read from
    objective: str  # "vehicles" for the fewest vehicles first, or "cost" for the cost alone
    max_vehicles: int | None = None
    vehicle_cost: float = 0.0  # paid for each vehicle used, and part of a solution's cost

    @property
    @abstractmethod
    def requests(self) -> int:
        """The number of customers, or of pickup and delivery pairs."""

    def in_ids(self, route: Route) -> Route:
        """Translate a route from vertex numbers to the file's ids."""
        return Route(
            tuple(self.ids[stop] for stop in route.stops),
            tuple(tuple(self.ids[stop] for stop in flight) for flight in route.flights),
        )
