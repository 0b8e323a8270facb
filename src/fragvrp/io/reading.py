"""Reading an instance, in whichever format its content shows."""

import re
from numbers import Integral

from fragvrp.errors import InputError
from fragvrp.io.files import AnyPath
from fragvrp.io.formats import READERS
from fragvrp.io.formats.reader import Reader
from fragvrp.io.text.lines import LineError
from fragvrp.io.text.source import Source
from fragvrp.problems import PROBLEMS
from fragvrp.problems.common.instance import Instance
from fragvrp.problems.common.rounding import require_rounding

_ROUTE_LINE = re.compile(r"route\s*#?\s*\d+\s*:[\d\s]+", re.I)


def read(path: AnyPath, *, customers: int | None = None, rounding: str | None = None) -> Instance:
    """Read an instance, or raise InputError naming the file, the line and the cause.

    `customers` keeps only that many, the first by id. `rounding` names a convention for distances
    in place of the format's own.
    """
    require_rounding(rounding)
    source = Source.open(path)
    with source.blamed():
        instance = _reader_for(source).read(source, rounding)
        instance.sha256 = source.sha256
        return instance if customers is None else _first_customers(instance, customers)


def _reader_for(source: Source) -> Reader:
    for reader in sorted(READERS, key=lambda reader: reader.by_shape):
        if reader.by_shape and any(_ROUTE_LINE.fullmatch(line.text) for line in source.lines):
            raise InputError("this is a solution, not an instance; the instance comes first")
        if reader.recognises(source):
            return reader
    raise LineError(
        source.last_line,
        "no instance was found up to this last line: the file is cut short, or in none of the "
        f"known formats ({'; '.join(reader.name for reader in READERS)})",
    )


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
