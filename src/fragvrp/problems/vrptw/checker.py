"""The VRPTW's rules, applied to a finished solution."""

from collections.abc import Sequence
from math import fsum

from fragvrp.errors import RuleViolation
from fragvrp.model.route import Route
from fragvrp.problems.common.checking import exceeds, in_route, in_vertices, length, require_windows
from fragvrp.problems.vrptw.instance import VRPTW


def check(instance: VRPTW, routes: Sequence[Route]) -> float:
    """Return the cost of routes given in the file's ids, or raise RuleViolation."""
    paths = [route.stops for route in in_vertices(instance, routes, flights=False)]
    times = instance.travel, instance.service, instance.earliest, instance.latest
    for number, stops in enumerate(paths, 1):
        with in_route(number):
            load = fsum(instance.load[stop] for stop in stops)
            if exceeds(load, instance.capacity):
                raise RuleViolation(
                    f"its load of {load:.15g} exceeds the capacity of {instance.capacity:.15g}"
                )
            require_windows(stops, instance.ids, *times)
    return fsum(length(stops, instance.travel) for stops in paths)
