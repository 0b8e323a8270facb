"""Reading an instance, in whichever format its content shows."""

import re
from contextlib import suppress
from numbers import Integral
from typing import Literal

import numpy as np

from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath
from fragvrp.io.formats import READERS, solomon
from fragvrp.io.formats.reader import Reader
from fragvrp.io.options import MATRICES, ReadOptions
from fragvrp.io.sheets.order_table import OrderHeader
from fragvrp.io.sheets.orders import read_orders
from fragvrp.io.sheets.roads import RoadFiles
from fragvrp.io.sheets.workbook import Workbook, open_file, sheets_of
from fragvrp.io.text.lines import LineError
from fragvrp.io.text.source import Source
from fragvrp.problems import PROBLEMS
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.road_instance import RoadInstance

_ROUTE_LINE = re.compile(r"route\s*#?\s*\d+\s*:[\d\s]+", re.I)
_ORDERS = "a table of orders, with a header such as id, x, y, load"


def read(
    path: AnyPath,
    *,
    customers: int | None = None,
    rounding: str | None = None,
    max_vehicles: int | Literal["file"] | None = None,
    vehicle_cost: float | None = None,
    objective: str | None = None,
    distances: AnyPath | None = None,
    durations: AnyPath | None = None,
    capacity: float | None = None,
    speed: float | None = None,
) -> Instance:
    """Read an instance, or raise InputError naming the file, the line and the cause.

    Each keyword changes the problem that the file holds:

    customers: keep only that many, the first by id, or the first rows of a table of orders.
    rounding: a convention for distances in place of the format's own.
    max_vehicles: a limit on the fleet; "file" takes the number that the file states.
    vehicle_cost: what each vehicle that is used costs.
    objective: "vehicles" for the fewest vehicles first, or "cost" for the cost alone.
    distances, durations: files with a matrix of what each trip costs, and of how long it takes.
    capacity: what a vehicle can carry.
    speed: in km/h, to get a table of orders' travel times from its distances.
    """
    options = ReadOptions(
        customers=customers,
        rounding=rounding,
        max_vehicles=max_vehicles,
        vehicle_cost=vehicle_cost,
        objective=objective,
        distances=distances,
        durations=durations,
        capacity=capacity,
        speed=speed,
    )
    file = open_file(path)
    instance, roads = _instance_in(file, options)
    instance.sha256 = file.sha256
    instance.read_with = options.for_provenance() | {
        f"{k}_sha256": v for k, v in roads.sha256.items()
    }
    try:
        instance = instance.changed(
            max_vehicles=_fleet_limit(instance, max_vehicles),
            vehicle_cost=vehicle_cost,
            objective=objective,
            capacity=capacity,
        )
        return instance if customers is None else _first_customers(instance, customers)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None


def _instance_in(file: Source | Workbook, options: ReadOptions) -> tuple[Instance, RoadFiles]:
    if isinstance(file, Workbook):
        if not (headers := _order_headers(file)):
            raise InputError(f"{file.path}: no sheet of the workbook holds {_ORDERS}")
        instance, roads = read_orders(headers[0], file.name, options)
        if others := ", ".join(repr(header.sheet.title) for header in headers[1:]):
            instance.warnings += (
                f"The orders are those of the sheet {headers[0].sheet.title!r}, not of {others}.",
            )
        return instance, roads
    # A benchmark file may have column titles too, so those formats are tried first.
    try:
        with file.blamed():
            benchmark = _reader_for(file).read(file, options.rounding)
    except InputError:
        headers = [] if _looks_known(file, by_shape=False) else _order_headers(file)
        if not headers or (headers[0].follows_numbers and _looks_known(file, by_shape=True)):
            raise
    else:
        if benchmark.problem == "vrptw" and not _looks_known(file, by_shape=False):
            benchmark.warnings += _unheeded_titles(file)
        return _with_matrices(file, benchmark, options)
    return read_orders(headers[0], file.name, options)


def _order_headers(file: Source | Workbook) -> list[OrderHeader]:
    """Those with the most known columns come first."""
    headers = (header for sheet in sheets_of(file) if (header := OrderHeader.find(sheet)))
    return sorted(headers, key=lambda header: -len(header.columns))


def _unheeded_titles(source: Source) -> tuple[str, ...]:
    """A table of orders with its capacity above it has the shape of one of Solomon's files."""
    if solomon.has_own_titles(source):
        return ()
    headers = (header for header in _order_headers(source) if " " not in header.sheet.separator)
    for column in (column for header in headers for column in header.columns):
        if (column.position, column.role) not in enumerate(solomon.COLUMNS):
            return (
                "The file is read in Solomon's layout, as a capacity stands above its rows. Its "
                f"columns are then {', '.join(solomon.COLUMNS)}, although one is titled "
                f"{column.title!r:.40}. To have the titles heeded, pass that number as --capacity "
                "instead.",
            )
    return ()


def _looks_known(source: Source, *, by_shape: bool) -> bool:
    """Whether a benchmark format claims the file by the shape of its rows, or else by keywords."""
    with suppress(InputError):
        return any(reader.recognises(source) for reader in READERS if reader.by_shape == by_shape)
    return False


def _reader_for(source: Source) -> Reader:
    for reader in sorted(READERS, key=lambda reader: reader.by_shape):
        if reader.by_shape and any(_ROUTE_LINE.fullmatch(line.text) for line in source.lines):
            raise InputError("this is a solution, not an instance; the instance comes first")
        if reader.recognises(source):
            return reader
    raise LineError(
        source.last_line,
        "no instance was found up to this last line: the file is cut short, or in none of the "
        f"known formats ({'; '.join(reader.name for reader in READERS if reader.name)}; {_ORDERS})",
    )


def _with_matrices(
    source: Source, instance: Instance, options: ReadOptions
) -> tuple[Instance, RoadFiles]:
    """A benchmark's instance with the user's matrices. OSRM's are in the order of the ids."""
    if options.speed is not None:
        raise source.error(None, "a speed is only for a table of orders: give durations instead")
    if all(getattr(options, kind) is None for kind in MATRICES):
        return instance, RoadFiles()
    if not isinstance(instance, RoadInstance):
        raise source.error(None, f"a {instance.problem.upper()} file holds its own matrices")
    ids = list(dict.fromkeys(instance.ids))
    roads = RoadFiles.read(list(map(str, sorted(ids))), options.distances, options.durations)
    ranks = np.argsort(np.argsort(ids))
    matrices = {kind: matrix[np.ix_(ranks, ranks)] for kind, matrix in roads.matrices.items()}
    with source.blamed():
        changed = instance.changed(cost=matrices.get("distances"), travel=matrices.get("durations"))
    changed.warnings += tuple(roads.warnings)
    return changed, roads


def _fleet_limit(instance: Instance, limit: int | Literal["file"] | None) -> float | None:
    if not isinstance(limit, str):
        return limit
    if limit != "file":
        raise InputError(f'max_vehicles must be a whole number or "file", not {limit!r:.40}')
    if instance.file_vehicles is None:
        raise InputError("the file states no number of vehicles: give max_vehicles as a number")
    return instance.file_vehicles


def _first_customers(instance: Instance, count: int) -> Instance:
    shorten = PROBLEMS[instance.problem].first_customers
    if shorten is None:
        raise InputError(
            f"a {instance.problem.upper()} instance is read whole: leave out customers"
        )
    whole = isinstance(count, Integral) and not isinstance(count, bool)
    if not whole or not 0 <= count <= instance.requests:
        raise InputError(
            f"customers must be a whole number from 0 to {instance.requests}, not {count!r}"
        )
    return shorten(instance, count)
