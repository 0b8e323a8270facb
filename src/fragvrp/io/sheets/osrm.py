"""A reply of OSRM's table service, saved in a file. It has no ids, so its order is the orders'."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragvrp.errors import InputError
from fragvrp.io.record_values import from_json_text
from fragvrp.io.text.source import Source
from fragvrp.model.arrays import Floats

_PER_UNIT = {"distances": 1000, "durations": 60}  # metres in a kilometre, seconds in a minute


@dataclass(frozen=True)
class OsrmReply:
    matrices: dict[str, Floats]  # "distances" in kilometres, "durations" in minutes, or both
    points: Floats | None  # the longitude and latitude at which OSRM put each place on a road
    moved: Floats | None  # how far that was from the place, in kilometres
    estimates: int  # how many trips have no road, and were estimated along a straight line

    @staticmethod
    def read(source: Source, kind: str, size: int) -> OsrmReply:
        """The reply must hold that kind of matrix, for so many places."""
        with source.blamed():
            return from_json_text(source, lambda entries: _reply(entries, kind, size))


def _reply(entries: dict[str, Any], kind: str, size: int) -> OsrmReply:
    if str(code := entries.get("code", "Ok")).lower() != "ok":
        raise InputError(f"OSRM replied {code!r:.40}: {entries.get('message', 'no table')!s:.200}")
    if entries.get(kind) is None:
        raise InputError(
            f'this is no OSRM table with "{kind}": ask for it with annotations=distance,duration'
        )
    matrices = {
        key: _square(entries[key], key, size) / per_unit
        for key, per_unit in _PER_UNIT.items()
        if entries.get(key) is not None
    }
    points = moved = ends = None
    with suppress(KeyError, TypeError, ValueError):  # a reply may leave its waypoints out
        points, ends = (
            np.array([point["location"] for point in entries[key]], float).reshape(size, 2)
            for key in ("sources", "destinations")
        )
        moved = np.array([point["distance"] for point in entries["sources"]], float) / 1000
    if points is not None and ends is not None and not np.allclose(points, ends, 0, 1e-3):
        raise InputError("its sources and destinations differ: ask for a table of all the places")
    estimated = entries.get("fallback_speed_cells")
    return OsrmReply(matrices, points, moved, len(estimated) if isinstance(estimated, list) else 0)


def _square(rows: Any, key: str, size: int) -> Floats:
    """OSRM has null where it finds no route."""
    is_table = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    if not is_table or len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(
            f'"{key}" must have {size} rows of {size} numbers, one for each place in the order of '
            "the orders, with the depot first"
        )
    for origin, row in enumerate(rows, 1):
        for target, value in enumerate(row, 1):
            if value is not None and not (type(value) in (int, float) and 0 <= value < 1e300):
                raise InputError(
                    f'"{key}", row {origin}, column {target}: {value!r:.40} must be a number, '
                    "zero or more, or null"
                )
    values = np.array(rows, np.float64)
    return np.where(np.isnan(values), np.inf, values)
