"""The rules that the checkers have in common. The solver uses none of this."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from math import fsum

from fragvrp.errors import RuleViolation
from fragvrp.model.arrays import Floats
from fragvrp.model.route import Route
from fragvrp.problems.common.instance import SLACK, Instance


def exceeds(value: float, limit: float) -> bool:
    return bool(value > limit + SLACK * abs(limit))


@contextmanager
def in_route(number: int) -> Iterator[None]:
    """Name the route in any violation raised within."""
    try:
        yield
    except RuleViolation as violation:
        raise RuleViolation(f"route {number}: {violation}") from None


def in_vertices(instance: Instance, routes: Sequence[Route], *, flights: bool) -> list[Route]:
    """Translate from the file's ids, requiring that each place is served exactly once."""
    ids, end = instance.ids, len(instance.ids) - 1
    vertex_of = {ids[vertex]: vertex for vertex in range(1, end)}
    served_by: dict[int, int] = {}

    def vertex(stop: int) -> int:
        if stop in (ids[0], ids[end]):
            raise RuleViolation(f"depot {stop} is visited on the way; a route only ends there")
        if stop not in vertex_of:
            raise RuleViolation(f"the instance has no id {stop}")
        return vertex_of[stop]

    def path(stops: Sequence[int], number: int) -> tuple[int, ...]:
        first = 0 if stops[0] == ids[0] else vertex(stops[0])
        last = end if stops[-1] == ids[end] else vertex(stops[-1])
        inner = [vertex(stop) for stop in stops[1:-1]]
        for stop in stops[1:-1]:
            if stop in served_by:
                raise RuleViolation(f"{stop} is served twice, first in route {served_by[stop]}")
            served_by[stop] = number
        return (first, *inner, last)

    translated = []
    for number, route in enumerate(routes, 1):
        with in_route(number):
            if len(route.stops) < 2 or (route.stops[0], route.stops[-1]) != (ids[0], ids[end]):
                raise RuleViolation(f"it must start at depot {ids[0]} and end at depot {ids[end]}")
            if route.flights and not flights:
                raise RuleViolation("it has flights, but this problem has no drones")
            if any(len(flight) < 3 for flight in route.flights):
                raise RuleViolation("a flight needs a launch stop, a customer and a landing stop")
            stops = path(route.stops, number)
            translated.append(Route(stops, tuple(path(flight, number) for flight in route.flights)))
    if missed := [str(stop) for stop in vertex_of if stop not in served_by]:
        more = f" and {len(missed) - 10} more" if len(missed) > 10 else ""
        raise RuleViolation(f"no route serves {', '.join(missed[:10])}{more}")
    return translated


def require_on_time(who: str, stop: int, arrival: float, latest: float) -> None:
    if exceeds(arrival, latest):
        raise RuleViolation(
            f"the {who} reaches {stop} at {arrival:.15g}, "
            f"after its time window closes at {latest:.15g}"
        )


def require_windows(
    stops: Sequence[int],
    ids: Sequence[int],
    travel: Floats,
    service: Floats,
    earliest: Floats,
    latest: Floats,
) -> None:
    """Drive a route as early as possible, serving each stop within its window."""
    start = earliest[0]
    for here, there in pairwise(stops):
        arrival = start + service[here] + travel[here, there]
        require_on_time("vehicle", ids[there], arrival, latest[there])
        start = max(arrival, earliest[there])


def length(path: Sequence[int], matrix: Floats) -> float:
    return fsum(matrix[here, there] for here, there in pairwise(path))
