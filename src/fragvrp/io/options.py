"""The options that change the problem which a file holds."""

from __future__ import annotations

import math
import os
import sys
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
        noted = {name: getattr(self, name) for name in ("customers", "capacity", "speed")}
        if self.capacity == math.inf:
            noted["capacity"] = sys.float_info.max  # JSON has no infinity; this too is no limit
        noted |= {kind: os.fspath(path) for kind in MATRICES if (path := getattr(self, kind))}
        return {name: value for name, value in noted.items() if value is not None}


OPTIONS = tuple(field.name for field in fields(ReadOptions))
