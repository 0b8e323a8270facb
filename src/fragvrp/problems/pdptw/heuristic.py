"""Good PDPTW solutions, without proof."""

from collections.abc import Sequence

from fragvrp import _search
from fragvrp.model.route import Route
from fragvrp.problems.common.search import relaxed, to_routes, to_visits
from fragvrp.problems.pdptw.instance import PDPTW
from fragvrp.runtime.budget import Budget


def search(
    instance: PDPTW,
    budget: Budget,
    *,
    iterations: int,
    seed: int = 0,
    start: Sequence[Route] | None = None,
    min_vehicles: int = 0,
) -> list[Route] | None:
    """Look for few vehicles, then a short distance. See `problems.search`."""
    found = _search.pdptw(
        instance.travel,
        instance.earliest,
        relaxed(instance.latest),
        instance.load,
        relaxed(instance.capacity),
        instance.service,
        _search.Effort(to_visits(start), iterations, seed, min_vehicles),
        budget.flag,
    )
    return to_routes(found, len(instance.travel) - 1)
