"""From a table of orders to an instance."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from fragvrp.io.options import ReadOptions
from fragvrp.io.sheets.names import NameIndex, label_of, numbered, whole_number
from fragvrp.io.sheets.order_table import OrderHeader, OrderTable, within
from fragvrp.io.sheets.roads import RoadFiles, great_circle
from fragvrp.io.sheets.times import HOUR
from fragvrp.io.sheets.windows import OrderTimes
from fragvrp.model.arrays import Floats
from fragvrp.model.limits import MAX_MAGNITUDE
from fragvrp.problems.common.guesses import taken_as_planar
from fragvrp.problems.common.road_instance import RoadInstance
from fragvrp.problems.common.vertices import BadValue
from fragvrp.problems.pdptw.instance import PDPTW
from fragvrp.problems.vrptw.instance import VRPTW

_NOTHING = ("", "0", "-")  # in the delivery column of a row that is no pickup


def read_orders(
    header: OrderHeader, name: str, options: ReadOptions
) -> tuple[RoadInstance, RoadFiles]:
    """A VRPTW, or a PDPTW if a column names each pickup's delivery."""
    table = OrderTable(header)
    labels = _labels(table)
    pairs = _pairs(table, labels) if "delivery" in table else {}
    loads = _loads(table, pairs, options.capacity)
    roads = RoadFiles.read(labels, options.distances, options.durations)
    points = _points(table, roads)
    if points is not None and "lat" in table:
        roads.compare_places(labels, points)
    times, cost, travel = _trips(table, roads, points, options.speed)

    order = [0, *pairs, *pairs.values()] if pairs else list(range(len(labels)))
    square = np.ix_(order, order)
    arguments: dict[str, Any] = {
        "ids": np.take(numbered(labels), order),
        "load": np.take(loads, order),
        "earliest": np.take(times.earliest, order),
        "latest": np.take(times.latest, order),
        "service": np.take(times.service, order),
        "coordinates": None if points is None else points[order],
        "cost": None if cost is None else cost[square],
        "travel": travel[square],
        "rounding": options.rounding,
        "name": name,
    }
    try:
        instance = PDPTW(**arguments) if pairs else VRPTW(**arguments, depots=1)
    except BadValue as fault:
        row = None if fault.row is None else table.rows[order[fault.row]]
        raise table.sheet.error(str(fault), row) from None
    instance.labels = tuple(labels[place] for place in (*order, 0))
    instance.clock_times = times.on_the_clock
    instance.warnings += (*table.warnings, *roads.warnings)
    return instance, roads


def _labels(table: OrderTable) -> list[str]:
    labels = [label_of(cell) for cell in table.cells("id")]
    if all(whole_number(label) is not None for label in labels[1:]):
        # Numbers that went through a column of decimals.
        bare = [re.sub(r"^(\d+)[.,]0+$", r"\1", label) for label in labels]
        labels = bare if len(set(bare)) == len(set(labels)) else labels
    first_place: dict[str, int] = {}
    for place, label in enumerate(labels):
        if not label:
            raise table.error("the id is missing", place, "id")
        if (first := first_place.setdefault(label, place)) != place:
            cure = "give each order its own" if first else "list the depot once"
            other = table.rows[first].number
            raise table.error(f"row {other} has the id {label!r:.40} too: {cure}", place, "id")
        if place and label.lower() == "depot":
            table.warnings.append(
                f"The first row, {labels[0]!r}, is taken as the depot, and {label!r} as an order."
            )
    return labels


def _pairs(table: OrderTable, labels: list[str]) -> dict[int, int]:
    """The row of each pickup, and that of its delivery."""
    index, pairs = NameIndex(labels), {}
    for place, cell in enumerate(table.cells("delivery")):
        named = index.find(cell)
        if not named and (label_of(cell) in _NOTHING or whole_number(label_of(cell)) == 0):
            continue
        if named is None:
            cause = f"no row has the id {label_of(cell)!r:.40}: name this pickup's delivery here"
            raise table.error(cause, place, "delivery")
        if 0 in (place, named):
            raise table.error("the depot can be neither a pickup nor a delivery", place, "delivery")
        pairs[place] = named
    pickup_of: dict[int, int] = {}
    for pickup, delivery in pairs.items():
        if delivery in pairs or pickup_of.setdefault(delivery, pickup) != pickup:
            raise table.error(
                f"{labels[delivery]!r:.40} is {'a pickup' if delivery in pairs else 'taken'}: "
                "each pickup needs a row of its own for its delivery, with this column empty",
                pickup,
                "delivery",
            )
    for place in range(1, len(labels)):
        if place not in pairs and place not in pickup_of:
            raise table.error(
                f"{labels[place]!r:.40} names no delivery, and no pickup names it; if all orders "
                "come from the depot, remove this column",
                place,
                "delivery",
            )
    return pairs


def _loads(table: OrderTable, pairs: dict[int, int], capacity: float | None) -> list[float]:
    """A delivery may repeat its pickup's load, with either sign, or leave it out."""
    if "load" not in table:
        if capacity is not None:
            table.warnings.append("No column holds the loads, so the capacity limits nothing.")
        return [0.0] * len(table.rows)
    style, loads, deliveries = table.style("load"), [], set(pairs.values())
    for place, cell in enumerate(table.cells("load")):
        with table.blamed(place, "load"):
            optional = place == 0 or place in deliveries
            load = 0.0 if optional and cell in ("", "-") else style.number(cell)
            loads.append(within(load, -MAX_MAGNITUDE if place in deliveries else 0))
    if loads[0]:
        raise table.error("the first row must be the depot, which has no load", 0, "load")
    for pickup, delivery in pairs.items():
        if abs(loads[delivery]) not in (0, loads[pickup]):
            raise table.error(
                f"its pickup in row {table.rows[pickup].number} has the load {loads[pickup]:.12g}: "
                "give the same here, or nothing",
                delivery,
                "load",
            )
        loads[delivery] = -loads[pickup]
    if capacity is None and any(loads):
        table.warnings.append(
            "No capacity was given, so one vehicle can carry every load. To set one, pass "
            "--capacity, or capacity= in Python."
        )
    return loads


def _points(table: OrderTable, roads: RoadFiles) -> Floats | None:
    """Each row's x and y, or its longitude and latitude."""
    present = [role for role in ("x", "y", "lon", "lat") if role in table]
    if present == ["x", "y"]:
        return np.column_stack([table.numbers("x"), table.numbers("y")])
    if present == ["lon", "lat"]:
        return np.column_stack([table.numbers("lon", -180, 360), table.numbers("lat", -90, 90)])
    if not present and roads.matrices:
        return None
    found = f"has the columns {', '.join(present)}" if present else "does not say where places are"
    raise table.sheet.error(
        f"the table {found}: give either `x` and `y`, or `lat` and `lon`, or else a matrix with "
        "--distances or --durations",
        table.header,
    )


def _trips(
    table: OrderTable, roads: RoadFiles, points: Floats | None, speed: float | None
) -> tuple[OrderTimes, Floats | None, Floats]:
    """The table's times, each trip's cost, and how long it takes. No cost means the same."""
    cost = roads.matrices.get("distances")
    if (durations := roads.matrices.get("durations")) is not None:
        if speed is not None:
            table.warnings.append("The speed is ignored, as the durations are given.")
        times = OrderTimes(table, travel_in_minutes="durations" in roads.replies)
        return times, cost, durations * (roads.minutes if times.in_minutes else 1)
    distances = _as_the_crow_flies(table, points) if cost is None else cost
    if speed is not None:
        return OrderTimes(table, travel_in_minutes=True), distances, distances * HOUR / speed
    if (reply := roads.replies.get("distances")) and "durations" in reply.matrices:
        return OrderTimes(table, travel_in_minutes=True), distances, reply.matrices["durations"]
    times = OrderTimes(table, travel_in_minutes=False)
    if min(times.latest) < math.inf:
        _allow_distances_as_times(table, times.on_the_clock, has_matrix=cost is not None)
    return times, None, distances


def _as_the_crow_flies(table: OrderTable, points: Floats | None) -> Floats:
    assert points is not None  # a table without a matrix has them
    if "lat" in table:
        return great_circle(points[:, None], points)
    table.warnings += taken_as_planar(points)
    x, y = points.T
    straight: Floats = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return straight


def _allow_distances_as_times(table: OrderTable, on_the_clock: bool, has_matrix: bool) -> None:
    """A benchmark's trip takes as long as it is far. Kilometres and a clock need more than that."""
    cure = "pass --speed in km/h, or --durations"
    if "lat" in table or (on_the_clock and has_matrix):
        raise table.sheet.error(f"the time windows need travel times: {cure}")
    if on_the_clock or has_matrix:
        table.warnings.append(
            "No travel times were given, so one unit of distance is taken to need one "
            f"{'minute' if on_the_clock else 'unit of time'}. For others, {cure}."
        )
