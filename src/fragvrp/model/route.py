"""One vehicle's route."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Route:
    """`stops` runs from depot to depot. A flight is its launch stop, customers and landing stop."""

    stops: tuple[int, ...]
    flights: tuple[tuple[int, ...], ...] = ()
