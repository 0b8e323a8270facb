"""The PDPTW's rules, applied to a finished solution."""

from collections.abc import Sequence
from math import fsum

from fragvrp.errors import RuleViolation
from fragvrp.model.route import Route
from fragvrp.problems.common.checking import exceeds, in_route, in_vertices, length, require_windows
from fragvrp.problems.pdptw.instance import PDPTW


def check(instance: PDPTW, routes: Sequence[Route]) -> float:
    """Return the cost of routes given in the file's ids, or raise RuleViolation."""
    paths = [route.stops for route in in_vertices(instance, routes, flights=False)]
    times = instance.travel, instance.service, instance.earliest, instance.latest
    for number, stops in enumerate(paths, 1):
        with in_route(number):
            _require_pairs_and_capacity(instance, stops)
            require_windows(stops, instance.ids, *times)
    return fsum(length(stops, instance.travel) for stops in paths)


def _require_pairs_and_capacity(instance: PDPTW, stops: Sequence[int]) -> None:
    n, ids = instance.requests, instance.ids
    onboard: dict[int, float] = {}
    for stop in stops[1:-1]:
        pickup = stop if stop <= n else stop - n
        if pickup not in stops or pickup + n not in stops:
            raise RuleViolation(
                f"pickup {ids[pickup]} and its delivery {ids[pickup + n]} are on different routes"
            )
        if stop == pickup:
            onboard[pickup] = instance.load[pickup]
        elif onboard.pop(pickup, None) is None:
            raise RuleViolation(f"delivery {ids[stop]} comes before its pickup {ids[pickup]}")
        load = fsum(onboard.values())
        if exceeds(load, instance.capacity):
            raise RuleViolation(
                f"the load of {load:.15g} after pickup {ids[stop]} "
                f"exceeds the capacity of {instance.capacity:.15g}"
            )
