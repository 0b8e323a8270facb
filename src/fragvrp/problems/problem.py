"""What the rest of the package needs to know about a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fragvrp.problems.base import Route


@dataclass(frozen=True)
class Problem:
    """One folder's functions. Each takes that folder's own kind of instance first."""

    name: str
    check: Callable[[Any, Sequence[Route]], float]  # routes in the file's ids
    blame: Callable[[Any], str | None]  # a proof of infeasibility; None proves nothing
    has_flights: bool = False
