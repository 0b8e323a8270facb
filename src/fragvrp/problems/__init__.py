"""The routing problems, one folder each."""

from collections.abc import Iterable, Mapping, Sequence
from operator import index
from typing import Any

from fragvrp.errors import InputError, RuleViolation
from fragvrp.model.route import Route
from fragvrp.problems import pdptw, tddrp, vrptw
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.problem import Problem

__all__ = ["PROBLEMS", "Problem", "check"]

PROBLEMS = {problem.name: problem for problem in (tddrp.PROBLEM, pdptw.PROBLEM, vrptw.PROBLEM)}

AnyRoute = Route | Mapping[str, Any] | Sequence[int]


def check(instance: Instance, routes: Iterable[AnyRoute] | None) -> float:
    """Return a solution's cost, or raise RuleViolation naming the route and the broken rule.

    A route is a Route, a record's dictionary or a list of stops, from depot to depot in the ids of
    the instance.
    """
    if not isinstance(instance, Instance):
        raise InputError("check needs an instance: get one from fragvrp.read")
    if routes is None:
        raise RuleViolation("there is no solution to check")
    try:
        given = [_as_route(route) for route in routes]
    except (TypeError, KeyError):
        raise InputError("routes must be a list, each a Route or a list of ids") from None
    return PROBLEMS[instance.problem].check(instance, given)


def _as_route(route: AnyRoute) -> Route:
    if isinstance(route, Route):
        stops, flights = route.stops, route.flights
    elif isinstance(route, Mapping):
        stops, flights = route["stops"], route.get("flights") or ()
    else:
        stops, flights = tuple(route), ()
    return Route(tuple(map(index, stops)), tuple(tuple(map(index, path)) for path in flights))
