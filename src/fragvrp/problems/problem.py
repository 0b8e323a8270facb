"""What the rest of the package needs to know about a problem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fragvrp.problems.base import Instance, Route
from fragvrp.text.source import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Reader:
    """One file format. `read` takes the file and a rounding, or None for the format's own."""

    name: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source, str | None], Instance]
    by_shape: bool = False  # told by the width of its rows, so tried after those with keywords


@dataclass(frozen=True)
class Problem:
    """One folder's functions. Each takes that folder's own kind of instance first."""

    name: str
    readers: tuple[Reader, ...]
    check: Callable[[Any, Sequence[Route]], float]  # routes in the file's ids
    plot: Callable[[Any, Sequence[Route], Axes], None]  # likewise
    blame: Callable[[Any], str | None]  # a proof of infeasibility; None proves nothing
    first_customers: Callable[[Any, int], Instance] | None = None
    has_flights: bool = False
