"""Good TDDRP solutions, without proof."""

import math
from collections.abc import Sequence

from fragvrp import _search
from fragvrp.model.route import Route
from fragvrp.problems.common.search import Visits, relaxed
from fragvrp.problems.tddrp.instance import TDDRP
from fragvrp.runtime.budget import Budget


def search(
    instance: TDDRP,
    budget: Budget,
    *,
    iterations: int,
    seed: int = 0,
    start: Sequence[Route] | None = None,
    min_vehicles: int = 0,
) -> list[Route] | None:
    """Look for few vehicles, then a low cost. See `problems.search`."""
    visits = None if start is None else [_to_visits(route) for route in start]
    found = _search.tddrp(
        instance.truck_time,
        instance.earliest,
        relaxed(instance.latest),
        instance.weight,
        relaxed(instance.truck_capacity),
        instance.drone_time,
        instance.drone_ok,
        relaxed(instance.drone_capacity),
        relaxed(instance.max_flight_time),
        instance.truck_rate,
        instance.drone_rate,
        _search.Effort(visits, iterations, seed, max(min_vehicles, _trucks_by_weight(instance))),
        budget.flag,
    )
    if found is None:
        return None
    return [_to_route(route, instance.requests + 1) for route in found]


def _trucks_by_weight(instance: TDDRP) -> int:
    """Fewer trucks cannot carry the total weight, or the parcels that fill over half of one."""
    capacity = relaxed(instance.truck_capacity)
    if capacity <= 0:
        return 0
    by_total = math.ceil(min(instance.weight.sum() / capacity, instance.requests))
    return max(by_total, int((instance.weight > capacity / 2).sum()))


def _to_visits(route: Route) -> Visits:
    flights = {flight[0]: flight for flight in route.flights}
    visits = []
    landing = None
    for stop in route.stops[:-1]:
        if stop == landing:
            landing = None
        visits.append((stop, _search.JOINT if landing is None else _search.TRUCK))
        if stop in flights:
            _, *customers, landing = flights[stop]
            visits += [(customer, _search.DRONE) for customer in customers]
    return visits[1:]


def _to_route(visits: Visits, end_depot: int) -> Route:
    stops, flights, flight = [0], [], [0]
    for vertex, role in [*visits, (end_depot, _search.JOINT)]:
        if role != _search.DRONE:
            stops.append(vertex)
        if role != _search.TRUCK:
            flight.append(vertex)
        if role == _search.JOINT:
            if len(flight) > 2:
                flights.append(tuple(flight))
            flight = [vertex]
    return Route(tuple(stops), tuple(flights))
