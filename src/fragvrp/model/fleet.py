"""A range for the number of vehicles."""

from dataclasses import dataclass

VEHICLE = 1000.0  # what a route costs while the fleet itself is minimised


@dataclass(frozen=True)
class Fleet:
    least: int
    most: int
