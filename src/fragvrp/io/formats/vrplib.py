"""VRPLIB files.

The `vrplib` package takes rows on trust and in the order given. So each section is first checked
and sorted here, where its lines are still known.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib
from vrplib.parse.parse_distances import parse_distances

from fragvrp.io.formats.reader import Reader
from fragvrp.io.formats.tables import Table, keywords, located, row_lines, square
from fragvrp.io.text.lines import Line, LineError
from fragvrp.io.text.source import Source
from fragvrp.model.arrays import Floats
from fragvrp.problems.vrptw.instance import VRPTW

_KEYS = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_TABLES = {
    "NODE_COORD": ("id", "x", "y"),
    "DISPLAY_DATA": ("id", "x", "y"),
    "DEMAND": ("id", "demand"),
    "TIME_WINDOW": ("id", "earliest", "latest"),
    "SERVICE_TIME": ("id", "service"),
}
_SECTION_OF = {
    "coordinates": "NODE_COORD",
    "earliest": "TIME_WINDOW",
    "latest": "TIME_WINDOW",
    "service": "SERVICE_TIME",
}
_ROUNDING = {"EUC_2D": "dimacs", "FLOOR_2D": "trunc", "CEIL_2D": "ceil", "EXPLICIT": "none"}
_TITLE = re.compile(r"([A-Z_]+)_SECTION[\s:]*", re.I)

Sections = dict[str, list[Line]]  # each begins with its title


def _recognises(source: Source) -> bool:
    return any(_TITLE.fullmatch(line.text) for line in source.lines)


def _read(source: Source, rounding: str | None) -> VRPTW:
    header, sections = _split(source)
    kind = _choice(header, "TYPE", ("VRPTW", "CVRPTW", "CVRP"), "CVRP")
    weights = _choice(header, "EDGE_WEIGHT_TYPE", tuple(_ROUNDING), "EUC_2D")
    needed = ["DEMAND", "EDGE_WEIGHT" if weights == "EXPLICIT" else "NODE_COORD"]
    for name in needed + ["TIME_WINDOW"] * kind.endswith("TW"):
        if name not in sections:
            raise LineError(source.last_line, f"no {name}_SECTION: the file may be cut short")
    if "EDGE_WEIGHT" in sections and weights != "EXPLICIT":
        raise sections["EDGE_WEIGHT"][0].error("a matrix needs `EDGE_WEIGHT_TYPE: EXPLICIT`")
    if "CAPACITY" not in header:
        raise next(iter(sections.values()))[0].error("a line `CAPACITY: number` must come first")
    tables = _tables(header, sections)
    ids = tables["DEMAND"].ids
    depot = _depot(sections, ids)
    order = [depot, *(row for row in range(len(ids)) if row != depot)]
    tables = {name: table.take(order) for name, table in tables.items()}
    clean = "\n".join(
        f"{name}_SECTION\n" + "\n".join(line.text for line in table.lines)
        for name, table in tables.items()
    )
    data = parse_vrplib(clean, compute_edge_weights=False)

    where: dict[str, Any] = {k: tables[s].numbers for k, s in _SECTION_OF.items() if s in tables}
    where["capacity"] = header["CAPACITY"].number
    service, travel = data.get("service_time", 0), None
    if "SERVICE_TIME" in header and "SERVICE_TIME" not in tables:
        service = header["SERVICE_TIME"].value("SERVICE_TIME")
        where["service"] = header["SERVICE_TIME"].number
    if weights == "EXPLICIT":
        matrix, starts = _matrix(header, sections["EDGE_WEIGHT"], len(ids))
        travel, where["travel"] = matrix[np.ix_(order, order)], [starts[row] for row in order]
    windows = data.get("time_window", np.array([0, np.inf]))
    if weights == "EUC_2D" and "TIME_WINDOW" not in tables:
        rounding = rounding or "round"
    shift = min(1, ids[0])  # VRPLIB's solutions number the nodes from 0
    with located(tables["DEMAND"].numbers, where):
        instance = VRPTW(
            load=data["demand"],
            capacity=header["CAPACITY"].value("CAPACITY"),
            earliest=windows[..., 0],
            latest=windows[..., 1],
            service=service,
            travel=travel,
            coordinates=data.get("node_coord", data.get("display_data")),
            rounding=rounding or _ROUNDING[weights],
            depots=1,
            ids=tables["DEMAND"].ids,
            name=source.name,
        )
    instance.ids = tuple(node - shift for node in instance.ids)
    return instance


def _split(source: Source) -> tuple[dict[str, Line], Sections]:
    """Refuse what this problem has no rule for, since to ignore it would solve another problem."""
    specifications: list[Line] = []
    sections: Sections = {}
    current, ended = None, False
    for line in source.lines:
        key = line.keyword[0]
        if ended := key == "EOF":
            break
        if title := _TITLE.fullmatch(line.text):
            name = title[1].upper()
            if name in sections:
                raise line.error(f"{name}_SECTION is repeated")
            if name not in (*_TABLES, "EDGE_WEIGHT", "DEPOT"):
                raise line.error(f"{name}_SECTION is no part of the VRPTW; remove it to go on")
            current = sections[name] = [line]
        elif key in _KEYS:
            specifications.append(line)
        elif current is not None:
            current.append(line)
        elif specifications or key == "DISTANCE" or key.startswith("VEHICLES_"):
            raise line.error(f"{key[:40]} is no part of the VRPTW; remove the line to go on")
    closed = current is not None and current[-1].text == "-1"
    if not ended and not closed and (source.ends_mid_line or "DEPOT" not in sections):
        raise LineError(source.last_line, "the file may be cut short; if not, add the line EOF")
    return keywords(specifications, _KEYS), sections


def _choice(header: dict[str, Line], key: str, choices: tuple[str, ...], default: str) -> str:
    value = header[key].text.upper() if key in header else default
    if value not in choices:
        raise header[key].error(f"{key} is {value[:40]!r}, but must be one of {', '.join(choices)}")
    return value


def _tables(header: dict[str, Line], sections: Sections) -> dict[str, Table]:
    tables = {
        name: Table.of(lines[1:], _TABLES[name]).by_id()
        for name, lines in sections.items()
        if name in _TABLES
    }
    fullest = max(tables, key=lambda name: len(tables[name]))
    ids = set(tables[fullest].ids)
    for name, table in tables.items():
        if missing := ids - set(table.ids):
            raise sections[name][-1].error(
                f"{name}_SECTION has no row for node {min(missing)} of {fullest}_SECTION"
            )
    if "DIMENSION" in header and (size := header["DIMENSION"].value("DIMENSION")) != len(ids):
        raise header["DIMENSION"].error(f"DIMENSION is {size:g}, but there are {len(ids)} nodes")
    if not ids:
        raise sections["DEMAND"][0].error("DEMAND_SECTION has no rows")
    return tables


def _depot(sections: Sections, ids: list[int]) -> int:
    lines = sections.get("DEPOT", [])[1:]
    named = [(line, node) for line in lines for node in line.values() if node != -1]
    if len(named) > 1:
        raise named[1][0].error("the VRPTW has one depot, but this is a second")
    for line, node in named:
        if node not in ids:
            raise line.error(f"the depot {node:.15g} is not among the nodes")
        return ids.index(node)
    return 0


def _matrix(header: dict[str, Line], section: list[Line], size: int) -> tuple[Floats, list[int]]:
    """The matrix, and the line of each row."""
    title, *lines = section
    form = _choice(header, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", "LOWER_ROW"), "FULL_MATRIX")
    if form == "FULL_MATRIX":
        return square(lines, size, title), row_lines(lines, size)
    rows = [line.values() for line in lines]
    if (found := sum(map(len, rows))) != (needed := size * (size - 1) // 2):
        raise section[-1].error(f"a LOWER_ROW matrix of {size} needs {needed} numbers, not {found}")
    return parse_distances([[], *rows], "EXPLICIT", form), [title.number] * size


READER = Reader("VRPLIB", _recognises, _read)
