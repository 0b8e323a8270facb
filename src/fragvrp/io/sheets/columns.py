"""The columns of a table of orders, and the names that people give them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from fragvrp.io.sheets.numbers import spelled
from fragvrp.io.sheets.sheet import Cell, text_of
from fragvrp.io.sheets.times import UNITS

# Spellings are compared without case, spaces or punctuation. Of several columns that could be the
# id, the one that is listed first here is.
_SPELLINGS = {
    "id": "id, order id, order no, order number, customer id, customer no, customer number, "
    "cust no, cust id, stop id, node id, location id, order, name, customer name, customer, "
    "client, stop, node, location, place, no, nr, number",
    "x": "x, x coord, x coordinate, coord x, easting",
    "y": "y, y coord, y coordinate, coord y, northing",
    "lat": "lat, latitude",
    "lon": "lon, lng, long, longitude",
    "load": "load, demand, quantity, qty, weight, volume, amount, pallets, parcels",
    "earliest": "earliest, earliest time, earliest start, earliest arrival, ready, ready time, "
    "open, opens, opening time, from, time from, start, start time, window start, "
    "time window start, tw start, tw early, tw begin, tw open",
    "latest": "latest, latest time, latest start, latest arrival, due, due date, due time, "
    "deadline, close, closes, closing time, to, time to, until, end, end time, window end, "
    "time window end, tw end, tw late, tw close",
    "window": "window, time window, delivery window, time slot",
    "service": "service, service time, service duration, duration, stop time, dwell time",
    "delivery": "delivery, delivery id, deliver to",
}
_OTHER_UNITS = ("kg", "t", "lb", "lbs", "l", "m3", "units", "m", "km", "deg")

_ROLES = {
    spelling.replace(" ", ""): (role, rank)
    for role, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split(", "))
}
ROLES = tuple(_SPELLINGS)


@dataclass(frozen=True)
class OrderColumn:
    position: int
    title: str  # as it was written
    role: str
    rank: int  # among the spellings of its role
    minutes: float | None  # in the unit of time that the title states


def column_named(cell: Cell, position: int) -> OrderColumn | None:
    """A title may end in a unit, as `Service (min)` and `load_kg` do."""
    title = text_of(cell)
    name, _, note = spelled(title[:200]).replace("[", "(").partition("(")
    words, unit = re.findall(r"[^\W_]+", name), note.strip(" .)]")
    if len(words) > 1 and (words[-1] in UNITS or words[-1] in _OTHER_UNITS):
        unit = words.pop()
        if words[-1] == "in":
            words.pop()
    if (known := _ROLES.get("".join(words))) is None:
        return None
    return OrderColumn(
        position, " ".join(title.split()), *known, UNITS.get(unit.removeprefix("in "))
    )
