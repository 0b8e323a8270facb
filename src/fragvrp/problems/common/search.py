"""What the heuristics of all problems share.

Each problem's `search` builds a solution greedily, or takes `start`, and then ruins and recreates
it `iterations` times. Routes are in vertex numbers. The result depends on the arguments alone and
is never worse than `start`. It is None if no solution was found, which proves nothing. No attempt
is made to go below `min_vehicles`. When the budget's flag goes up, the best so far is returned.

A `start` that leaves requests out is completed by a mild search nearby, with `min_vehicles`.
"""

from collections.abc import Sequence
from typing import TypeVar

from fragvrp.model.arrays import Floats
from fragvrp.model.route import Route
from fragvrp.problems.common.instance import SLACK

Visits = list[tuple[int, int]]  # the vertex and role of each visit between the depots
Limit = TypeVar("Limit", float, Floats)


def relaxed(limit: Limit) -> Limit:
    """The limit with half of the checker's tolerance, which leaves the rest for rounding."""
    return limit + SLACK / 2 * abs(limit)


def to_visits(routes: Sequence[Route] | None) -> list[Visits] | None:
    """Routes without flights, as the compiled search takes them."""
    if routes is None:
        return None
    return [[(stop, 0) for stop in route.stops[1:-1]] for route in routes]


def to_routes(found: list[Visits] | None, end_depot: int) -> list[Route] | None:
    if found is None:
        return None
    return [Route((0, *(vertex for vertex, _ in visits), end_depot)) for visits in found]
