"""The outcome of a run, and its record as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath, write_atomically
from fragvrp.io.text.lines import LineError
from fragvrp.io.text.literal import Entries, Items, parse_dictionary
from fragvrp.io.text.source import Source
from fragvrp.model.route import Route
from fragvrp.problems import PROBLEMS

FORMAT = 1
STATUSES = ("optimal", "feasible", "infeasible", "unknown")

_TEXT, _WHOLE, _NUMBER = "text", "a whole number", "a number"
_SCALARS = {
    "instance": _TEXT,
    "problem": _TEXT,
    "status": _TEXT,
    "reason": _TEXT,
    "vehicles": _WHOLE,
    "cost": _NUMBER,
    "vehicles_bound": _WHOLE,
    "cost_bound": _NUMBER,
    "seconds": _NUMBER,
}
_SECTIONS = ("statistics", "settings", "provenance")


@dataclass(frozen=True)
class Result:
    """What is not known is None. `routes` are in the ids of the instance's file."""

    instance: str
    problem: str
    status: str
    reason: str | None = None
    vehicles: int | None = None
    cost: float | None = None
    vehicles_bound: int | None = None
    cost_bound: float | None = None
    seconds: float = 0.0
    routes: tuple[Route, ...] | None = None
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    provenance: dict[str, Any] = field(default_factory=dict, repr=False)
    # Keys that this version does not know, kept so that a record is written back whole.
    extra: dict[str, Any] = field(default_factory=dict, repr=False)
    route_extra: dict[Route, dict[str, Any]] = field(default_factory=dict, repr=False)

    def to_json(self) -> dict[str, Any]:
        """The record as plain values. JSON has no infinity, so that becomes null."""
        record: dict[str, Any] = {"format": FORMAT}
        record |= {key: getattr(self, key) for key in _SCALARS}
        record["routes"] = None if self.routes is None else [self._entry(r) for r in self.routes]
        record |= {key: getattr(self, key) for key in _SECTIONS}
        record |= {key: value for key, value in self.extra.items() if key not in record}
        return {key: _plain(value) for key, value in record.items()}

    def _entry(self, route: Route) -> dict[str, Any]:
        entry: dict[str, Any] = {"stops": route.stops}
        if route.flights or (self.problem in PROBLEMS and PROBLEMS[self.problem].has_flights):
            entry["flights"] = route.flights
        return entry | (self.route_extra.get(route, {}) if self.route_extra else {})

    @staticmethod
    def from_json(record: Mapping[str, Any]) -> Result:
        _require_format(record)
        values = {k: record[k] for k in (*_SCALARS, *_SECTIONS) if record.get(k) is not None}
        for key in ("instance", "problem", "status"):
            if key not in values:
                raise InputError(f'the record has no "{key}"')
        for key, value in values.items():
            if not _is(value, kind := _SCALARS.get(key, "an object")):
                raise _fault(record, key, f"must be {kind}")
            values[key] = int(value) if kind == _WHOLE else _plain(value)
        if values["status"] not in STATUSES:
            raise _fault(record, "status", f"must be one of {', '.join(STATUSES)}")
        routes, route_extra = None, {}
        if (entries := record.get("routes")) is not None:
            if not isinstance(entries, list | tuple):
                raise _fault(record, "routes", "must be a list, or null")
            routes = tuple(_route(entries, index) for index in range(len(entries)))
            for route, entry in zip(routes, entries, strict=True):
                if unknown := {k: v for k, v in entry.items() if k not in ("stops", "flights")}:
                    route_extra[route] = _plain(unknown)
        known = ("format", "routes", *_SCALARS, *_SECTIONS)
        extra = {key: _plain(value) for key, value in record.items() if key not in known}
        return Result(**values, routes=routes, extra=extra, route_extra=route_extra)

    def write(self, path: AnyPath) -> None:
        """Write the record atomically, one key or route to a line."""
        lines = []
        for key, value in self.to_json().items():
            text = json.dumps(value, indent=2).replace("\n", "\n  ")
            if key == "routes" and value:
                text = "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
            lines.append(f"  {json.dumps(key)}: {text}")
        write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")

    @staticmethod
    def read(path: AnyPath) -> Result:
        source = Source.open(path)
        with source.blamed():
            return Result.from_json(parse_dictionary(source.text))


def _require_format(record: Mapping[str, Any]) -> None:
    if not isinstance(record, Mapping) or "format" not in record:
        raise InputError('this is not a record: it has no "format"')
    version = record["format"]
    if _is(version, _WHOLE) and version > FORMAT:
        raise InputError(
            f"the record has format {version}, but this fragvrp reads format {FORMAT}: "
            "upgrade fragvrp"
        )
    if not _is(version, _WHOLE) or version != FORMAT:
        raise _fault(record, "format", f"must be {FORMAT}")


def _fault(record: Mapping[str, Any], key: str, rule: str) -> LineError:
    line = record.lines.get(key) if isinstance(record, Entries) else None
    return LineError(line, f'"{key}" {rule}, not {record[key]!r:.40}')


def _is(value: object, kind: str) -> bool:
    if kind == _TEXT:
        return isinstance(value, str)
    if kind not in (_WHOLE, _NUMBER):
        return isinstance(value, dict)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        return False
    return kind == _NUMBER or value == int(value)


def _route(entries: Sequence[object], index: int) -> Route:
    def ids(path: object) -> tuple[int, ...]:
        if not isinstance(path, list | tuple) or not all(_is(stop, _WHOLE) for stop in path):
            raise LineError(
                entries.lines[index] if isinstance(entries, Items) else None,
                f'route {index + 1} needs "stops", and any "flights", as lists of ids',
            )
        return tuple(int(stop) for stop in path)

    entry = entries[index]
    keys = entry if isinstance(entry, Mapping) else {}
    flights = keys.get("flights") or []
    paths = flights if isinstance(flights, list | tuple) else [flights]
    return Route(ids(keys.get("stops")), tuple(ids(path) for path in paths))


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
