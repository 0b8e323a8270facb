"""Solution files: records, the `Route 1 : ...` text of best known solutions, and VRPLIB's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import vrplib

from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath, atomic_path
from fragvrp.io.record import FORMAT, Result
from fragvrp.io.text.lines import Line, LineError, is_number
from fragvrp.io.text.literal import holds_dictionary, parse_dictionary
from fragvrp.io.text.source import Source
from fragvrp.model.route import Route
from fragvrp.problems.common.instance import Instance

_ROUTE = re.compile(r"route\s*(?:#?\s*(?:\d+\s*)?:|#?\s*\d+\b)(.*)", re.I)


@dataclass(frozen=True)
class Solution:
    """What a solution file holds: a record, or else each route's stops without the depots."""

    record: Result | None = None
    visits: tuple[tuple[int, ...], ...] = ()
    stated_cost: float | None = None

    @staticmethod
    def read(path: AnyPath) -> Solution:
        source = Source.open(path)
        with source.blamed():
            return _from_record(source) if holds_dictionary(source.text) else _from_text(source)

    def routes(self, instance: Instance) -> tuple[Route, ...]:
        if self.record is not None:
            return self.record.routes or ()
        start, end = instance.ids[0], instance.ids[-1]
        routes = []
        for stops in self.visits:
            if len(stops) > 1 and stops[0] == start and stops[-1] in (start, end):
                stops = stops[1:-1]
            if stops:
                routes.append(Route((start, *stops, end)))
        return tuple(routes)


def _from_record(source: Source) -> Solution:
    """A solution written by hand needs only its routes."""
    entries = parse_dictionary(source.text)
    if "routes" not in entries and "format" not in entries:
        raise InputError('this is not a solution: it has no "routes"')
    for key, value in {
        "format": FORMAT,
        "instance": "",
        "problem": "",
        "status": "unknown",
    }.items():
        entries.setdefault(key, value)
    record = Result.from_json(entries)
    if record.routes is None:
        raise InputError(f"the record holds no solution to check: its status is {record.status}")
    return Solution(record, stated_cost=record.cost)


def _from_text(source: Source) -> Solution:
    visits, cost = [], None
    for line in source.lines:
        if route := _ROUTE.fullmatch(line.text):
            stops = Line(line.number, route[1])
            visits.append(tuple(line.whole(stop, "an id") for stop in stops.values()))
        elif line.keyword[0] == "COST":
            # A decimal comma reads as a space, since no row of numbers shows what commas mean.
            figure = ".".join(line.keyword[1].fields)
            cost = float(figure) if is_number(figure) else None
        elif visits and line.is_numeric:
            raise line.error("these numbers belong to no route: keep each route on one line")
    if not visits and cost != 0:
        raise LineError(
            source.last_line,
            "no solution was found up to this last line: expected a record, or lines such as "
            "`Route 1 : 4 7 2`",
        )
    return Solution(visits=tuple(visits), stated_cost=cost)


def write_vrplib_solution(path: AnyPath, routes: Sequence[Route], cost: float) -> None:
    if any(route.flights for route in routes):
        raise InputError(f"{path}: a VRPLIB solution cannot hold flights; write a record")
    visits = [list(route.stops[1:-1]) for route in routes if len(route.stops) > 2]
    with atomic_path(path) as draft:
        vrplib.write_solution(draft, visits, {"Cost": f"{cost:.12g}"})
