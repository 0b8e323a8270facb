"""A matrix with ids along its top and its left. Each row holds the trips from one place."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from fragvrp.io.sheets.names import NameIndex, label_of
from fragvrp.io.sheets.numbers import CellError, NumberStyle, decimal_marks, spelled
from fragvrp.io.sheets.order_table import within
from fragvrp.io.sheets.sheet import HEAD, Cell, Sheet, SheetError, SheetRow, text_of
from fragvrp.io.sheets.times import stated_duration
from fragvrp.model.arrays import Floats

_SHEET_TITLES = {"distances": "dist|cost|km", "durations": "dur|time|min"}
_PLAIN = re.compile(r"\d{1,9}(\.(?!\d{3}$)\d+)?")  # most cells, which need no closer look
_NO_ROAD = ("null", "none")
_LAYOUT = "a matrix has the ids along its top and down its left"


class MatrixTable:
    """Rows and columns are matched by id, in any order. Those of other places are passed over."""

    def __init__(self, sheets: Sequence[Sheet], labels: Sequence[str], kind: str) -> None:
        self._labels, self._index, self._kind = labels, NameIndex(labels), kind
        self.has_stated_units = False  # as 0:15 has, among the values that have been read
        self._sheet, self._header = self._find_header(sheets)
        rows = self._sheet.below(self._header)
        self._columns = self._match(self._header.cells, "column")
        left = self._find_ids(rows)
        # R and others leave the corner out, so that the header is one cell short.
        width = max(at for at, cell in enumerate(self._header.cells, 1) if cell != "")
        if left in self._columns:
            if not (self._sheet.separator and rows[0][width]):
                raise self._sheet.error(f"no column holds the ids: {_LAYOUT}", self._header)
            self._columns, width = [column + 1 for column in self._columns], width + 1
            self.corner = ""
        else:
            self.corner, width = spelled(text_of(self._header[left])), max(width, left + 1)
        self._rows = [rows[at] for at in self._match([row[left] for row in rows], "row")]
        for row in self._rows:
            if self._sheet.separator and (len(row.cells) < width or any(row.cells[width:])):
                raise self._sheet.uneven(row, width)

    def values(self) -> Floats:
        cells = (row[column] for row in self._rows for column in self._columns)
        style = NumberStyle(decimal_marks(cells), self._sheet.separator)
        values = np.zeros((len(self._rows), len(self._rows)))
        for origin, row in enumerate(self._rows):
            for target, column in enumerate(self._columns):
                try:
                    if origin != target:
                        values[origin, target] = self._value(row[column], style)
                except CellError as error:
                    trip = f"from {self._labels[origin]} to {self._labels[target]}"
                    raise self._sheet.error(str(error), row, column, trip) from None
        return values

    def _value(self, cell: Cell, style: NumberStyle) -> float:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            return float(cell)
        if cell == "":
            raise CellError("the value is missing; where there is no road, write inf")
        if isinstance(cell, str) and cell.lower() in _NO_ROAD:
            return math.inf
        value = stated_duration(cell, style) if self._kind == "durations" else None
        self.has_stated_units |= value is not None
        value = style.number(cell) if value is None else value
        return value if value == math.inf else within(value, 0)

    def _count(self, cells: Sequence[Cell]) -> int:
        return len({self._index.find(cell) for cell in cells} - {None})

    def _find_header(self, sheets: Sequence[Sheet]) -> tuple[Sheet, SheetRow]:
        """The first row with the most ids. A sheet's title settles which of two it is in."""
        found = [
            (sheet, max(sheet.head, key=lambda row: self._count(row.cells)))
            for sheet in sheets
            if sheet.head
        ]
        most = max((self._count(row.cells) for _, row in found), default=0)
        if not most:
            path = sheets[0].path if sheets else "the workbook"
            raise SheetError(f"{path}: no row names {self._labels[0]!r}: {_LAYOUT}")
        found = [(sheet, row) for sheet, row in found if self._count(row.cells) == most]
        if len(found) > 1 and not found[0][0].separator:
            titles = ", ".join(repr(sheet.title) for sheet, _ in found)
            titled = [f for f in found if re.search(_SHEET_TITLES[self._kind], f[0].title, re.I)]
            if len(titled) != 1:
                raise SheetError(
                    f"{sheets[0].path}: the sheets {titles} each hold a matrix: "
                    f"name the right one {self._kind!r}"
                )
            return titled[0]
        return found[0]

    def _find_ids(self, rows: Sequence[SheetRow]) -> int:
        """The column of ids: one that is not a place's own, unless the corner is left out."""
        if not rows:
            raise self._sheet.error(f"no row follows this one: {_LAYOUT}", self._header)
        width = max(len(row.cells) for row in rows[:HEAD])
        others = sorted({0, *range(width)} - (set(self._columns) - {0}))
        return max(others, key=lambda column: self._count([row[column] for row in rows]))

    def _match(self, cells: Sequence[Cell], what: str) -> list[int]:
        """Where each place is among the cells. An exact id goes before one that is only alike."""
        found: dict[int, list[int]] = {}
        for position, cell in enumerate(cells):
            if (place := self._index.find(cell)) is not None:
                found.setdefault(place, []).append(position)
        positions = []
        for place, label in enumerate(self._labels):
            named = found.get(place, [])
            named = [at for at in named if label_of(cells[at]) == label] or named
            if what == "column" and len(named) == 2 and named[0] == 0:
                named = named[1:]  # the corner holds something that looks like an id
            if len(named) != 1:
                cause = f"more than one {what} has" if named else f"no {what} has"
                hint = "keep one" if named else _LAYOUT
                row = self._header if what == "column" else None
                raise self._sheet.error(f"{cause} the id {label!r}: {hint}", row)
            positions += named
        return positions
