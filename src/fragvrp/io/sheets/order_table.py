"""Finding a table of orders in a file, and reading its cells by column."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property

from fragvrp.errors import InputError
from fragvrp.io.sheets.columns import ROLES, OrderColumn, column_named
from fragvrp.io.sheets.numbers import CellError, NumberStyle, decimal_marks, spelled
from fragvrp.io.sheets.sheet import Cell, Sheet, SheetError, SheetRow, letters, text_of
from fragvrp.io.text.lines import is_number
from fragvrp.model.limits import MAX_MAGNITUDE
from fragvrp.problems.common.vertices import require_size

_AMOUNTS = ("load", "x", "y", "service", "earliest", "latest")
_DEGREES = ("lat", "lon")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum:?|summe|gesamt")


@dataclass(frozen=True)
class OrderHeader:
    """The row that names the columns."""

    sheet: Sheet
    row: SheetRow
    columns: list[OrderColumn]  # those that we know

    @staticmethod
    def find(sheet: Sheet) -> OrderHeader | None:
        """The row with the most known names, if it has enough of them to be more than a title."""
        headers = []
        for row, below in zip(sheet.head, [*sheet.head[1:], None], strict=False):
            named = (column_named(cell, position) for position, cell in enumerate(row.cells[:500]))
            columns = [column for column in named if column]
            # Any sentence can be cut at its spaces, so there the next row must bear it out.
            fits = " " not in sheet.separator or (below and len(below.cells) == len(row.cells))
            is_list_of_ids = [text_of(cell).lower() for cell in row.filled] == ["id"]
            if fits and (len({column.role for column in columns}) > 1 or is_list_of_ids):
                headers.append(OrderHeader(sheet, row, columns))
        return max(headers, key=lambda header: len(header.columns), default=None)

    @property
    def follows_numbers(self) -> bool:
        """Whether a row of numbers comes before it, as a benchmark file's fleet and capacity do."""
        above = (row for row in self.sheet.head if row.number < self.row.number)
        rows = (re.split(r"[\s,;]+", " ".join(map(text_of, row.filled))) for row in above)
        return any(len(fields) > 1 and all(map(is_number, fields)) for fields in rows)


class OrderTable:
    """The rows below a header, of which the first is the depot. It collects what it ignores."""

    def __init__(self, header: OrderHeader) -> None:
        self.sheet, self.header = header.sheet, header.row
        self.warnings: list[str] = []
        self.columns = self._one_for_each_role(header.columns)
        self.rows = self.sheet.below(self.header)
        if not self.rows:
            raise self.sheet.error("no row follows the header: the first is the depot", self.header)
        try:
            require_size(len(self.rows) - 1)
        except InputError as error:
            raise self.sheet.error(str(error), self.rows[-1]) from None
        self._refuse_shifted_rows()
        self._drop_totals()
        self._warn_of_unknown_columns()

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def cells(self, role: str) -> list[Cell]:
        return [row[self.columns[role].position] for row in self.rows]

    def error(self, cause: str, place: int, role: str) -> SheetError:
        column = self.columns[role]
        return self.sheet.error(cause, self.rows[place], column.position, column.title)

    @contextmanager
    def blamed(self, place: int, role: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.error(str(error), place, role) from None

    def style(self, role: str) -> NumberStyle:
        """A column's own numbers show best how it is written."""
        marks = decimal_marks(self.cells(role)) or self._marks
        return NumberStyle(marks, self.sheet.separator, is_small=role in _DEGREES)

    @cached_property
    def _marks(self) -> frozenset[str]:
        return decimal_marks(cell for role in _AMOUNTS if role in self for cell in self.cells(role))

    def numbers(
        self, role: str, least: float = -MAX_MAGNITUDE, most: float = MAX_MAGNITUDE
    ) -> list[float]:
        """A column in which every row must have a number."""
        style, values = self.style(role), []
        for place, cell in enumerate(self.cells(role)):
            with self.blamed(place, role):
                values.append(within(style.number(cell), least, most))
        return values

    def _one_for_each_role(self, columns: Sequence[OrderColumn]) -> dict[str, OrderColumn]:
        chosen: dict[str, OrderColumn] = {}
        for column in sorted(columns, key=lambda column: column.rank):
            first = chosen.setdefault(column.role, column)
            if first is not column and (column.role != "id" or column.rank == first.rank):
                raise self.sheet.error(
                    f"both this and column {letters(first.position)} ({first.title}) could be "
                    f"`{column.role}`: rename the one that is not",
                    self.header,
                    column.position,
                    column.title,
                )
        if "id" not in chosen:
            raise self.sheet.error("no column is named `id`: add one", self.header)
        return chosen

    def _refuse_shifted_rows(self) -> None:
        """A separator too many or too few moves the cells after it into the wrong columns."""
        if not (separator := self.sheet.separator):
            return
        width, widths = len(self.header.cells), {len(row.cells) for row in self.rows}
        last = max(column for column in range(width) if self.header[column])
        ends_filled = sum(row[last] != "" for row in self.rows)
        for row in self.rows:
            too_long = len(row.cells) > width and (width in widths or any(row.cells[width:]))
            if too_long and any(row.cells[width - 1 :]):
                raise self.sheet.uneven(row, width)
            others_filled = ends_filled == len(self.rows) - 1 > 1 and row is not self.rows[0]
            if len(row.cells) <= last and (others_filled or " " in separator):
                raise self.sheet.uneven(row, last + 1)

    def _drop_totals(self) -> None:
        last = self.rows[-1]
        summed = next((role for role in (*_AMOUNTS, *_DEGREES) if role in self), None)
        if summed and any(_TOTAL.fullmatch(spelled(text_of(cell))) for cell in last.cells):
            style = self.style(summed)
            with suppress(CellError):
                *values, total = (style.number(cell or 0.0) for cell in self.cells(summed))
                if len(values) > 2 and math.isclose(math.fsum(values), total, rel_tol=1e-6):
                    self.rows.pop()
                    self.warnings.append(f"Row {last.number} holds totals, and is ignored.")

    def _warn_of_unknown_columns(self) -> None:
        used = {column.position for column in self.columns.values()}
        unknown = [
            repr(title[:40]) if (title := text_of(self.header[position])) else letters(position)
            for position in range(max(len(row.cells) for row in (self.header, *self.rows)))
            if position not in used
            and (self.header[position] or any(row[position] != "" for row in self.rows))
        ]
        if unknown:
            subject = "columns {} are" if len(unknown) > 1 else "column {} is"
            self.warnings.append(
                f"The {subject.format(', '.join(unknown))} ignored. "
                f"Those that can be used are {', '.join(ROLES)}."
            )


def within(value: float, least: float, most: float = MAX_MAGNITUDE) -> float:
    if value < 0 <= least:
        raise CellError(f"{value:.12g} cannot be negative")
    if not least <= value <= most:
        raise CellError(f"{value:.12g} must lie between {least:g} and {most:g}")
    return value
