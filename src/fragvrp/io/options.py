"""The options that change the problem which a file holds."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal

from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath
from fragvrp.problems.common.rounding import require_rounding

MATRICES = ("distances", "durations")


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `fragvrp.read`, which explains them. None leaves the file's own."""

    customers: int | None = None
    rounding: str | None = None
    max_vehicles: int | Literal["file"] | None = None
    vehicle_cost: float | None = None
    objective: str | None = None
    distances: AnyPath | None = None
    durations: AnyPath | None = None
    capacity: float | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        require_rounding(self.rounding)
        is_number = isinstance(self.speed, Real) and not isinstance(self.speed, bool)
        if self.speed is not None and not (is_number and 0 < self.speed < math.inf):
            raise InputError(f"speed must be a number above zero, in km/h, not {self.speed!r:.40}")

    def for_provenance(self) -> dict[str, Any]:
        """What a record must note of these. The instance itself shows the others."""
        return {
            name: os.fspath(value) if isinstance(value, os.PathLike) else value
            for name in ("customers", "capacity", "speed", *MATRICES)
            if (value := getattr(self, name)) is not None
        }


OPTIONS = tuple(field.name for field in fields(ReadOptions))
