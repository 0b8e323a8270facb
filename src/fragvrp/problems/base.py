"""What every problem's instances and routes have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from fragvrp.arrays import Floats

# A time or load x meets its limit b when x <= b + SLACK * |b|, so that decimal data which tie
# exactly on paper also tie in floating point. The solver allows itself half of this.
SLACK = 5e-13


@dataclass(frozen=True)
class Route:
    """`stops` runs from depot to depot. A flight is its launch stop, customers and landing stop."""

    stops: tuple[int, ...]
    flights: tuple[tuple[int, ...], ...] = ()


class Instance(ABC):
    """Vertex 0 is the start depot and the last vertex the end depot.

    The solver works on vertex numbers. Users see `ids`, the numbers in their file.
    """

    problem: ClassVar[str]
    name: str
    ids: tuple[int, ...]
    coordinates: Floats | None
    sha256: str | None = None  # of the file that it was read from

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
