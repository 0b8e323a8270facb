"""Rows of cells, and the ways in which a text file may be cut into them."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from string import ascii_uppercase

from fragvrp.errors import InputError
from fragvrp.io.text.source import Source

# Only a workbook has floats. Its dates and times arrive as text, in ISO 8601's spelling.
Cell = str | float

HEAD = 50  # rows in which a header is looked for
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_COMMENT = re.compile(r"#\s|```")


class SheetError(InputError):
    """A fault whose message already names the file."""


@dataclass(frozen=True)
class SheetRow:
    number: int  # as a spreadsheet program shows it
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or a text file cut at one separator. Blank rows are left out."""

    path: str
    scan: Callable[[], Iterator[SheetRow]]
    title: str = ""  # of a workbook's sheet
    separator: str = ""  # of a text file

    @cached_property
    def head(self) -> list[SheetRow]:
        """The first rows, or none if the text cannot be cut in this way."""
        try:
            return list(islice(self.scan(), HEAD))
        except SheetError:
            return []

    def below(self, header: SheetRow) -> list[SheetRow]:
        rows = [row for row in self.scan() if row.number > header.number]
        if self.separator:
            for row in rows:
                self._refuse_open_quote(row)
        return rows

    def _refuse_open_quote(self, row: SheetRow) -> None:
        """A stray quotation mark makes one cell of the rows below it, which would then be lost."""
        for column, cell in enumerate(row.cells):
            if isinstance(cell, str) and "\n" in cell:
                widest = max(line.count(self.separator[0]) for line in cell.split("\n")[1:])
                if widest >= max(2, len(row.cells) - 1):
                    cause = "a quotation mark opens here and takes in the rows below: remove it"
                    raise self.error(cause, row, column)

    def place(self, row: SheetRow | None = None, column: int | None = None, name: str = "") -> str:
        parts = [
            self.title and f"sheet {self.title!r}",
            row and f"row {row.number}",
            column is not None and f"column {letters(column)}" + (name and f" ({name})"),
        ]
        return ", ".join([self.path, *(part for part in parts if part)])

    def error(
        self, cause: str, row: SheetRow | None = None, column: int | None = None, name: str = ""
    ) -> SheetError:
        return SheetError(f"{self.place(row, column, name)}: {cause}")

    def uneven(self, row: SheetRow, width: int) -> SheetError:
        """The error for a row of a text file whose cells do not line up with the header's."""
        count = f"the row has {len(row.cells)} cells, but the header has {width}"
        if len(row.cells) < width:
            return self.error(f"a value is missing here or before: {count}", row, len(row.cells))
        cure = f"put any value that holds {self.separator[0]!r} in quotation marks"
        return self.error(f"{count}: {cure}", row, width)


def letters(column: int) -> str:
    """A column's name in a spreadsheet program: A to Z, then AA."""
    more, last = divmod(column, 26)
    return (letters(more - 1) if more else "") + ascii_uppercase[last]


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def readings(source: Source) -> list[Sheet]:
    """The file cut at each separator that it may have. The right one shows a header."""
    separators = [mark for mark in (",", ";", "\t", "|", "  ", " ") if mark in source.text]
    return [
        Sheet(source.path, partial(_scan, source, separator), separator=separator)
        for separator in separators or [","]
    ]


def _scan(source: Source, separator: str) -> Iterator[SheetRow]:
    lines: Iterator[str] = (line[0] for line in _LINE.finditer(source.text))
    if separator == "  ":  # aligned columns, whose names may hold single spaces
        lines = (re.sub(r"\s{2,}", "\t", line.strip()) for line in lines)
    elif separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    delimiter = "\t" if separator == "  " else separator
    number = 0
    try:
        for number, cells in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " "), 1
        ):
            row = SheetRow(number, [cell.strip().strip("\u200b\u200e\ufeff") for cell in cells])
            if row.filled and not _is_remark(row):
                yield row
    except csv.Error as error:
        raise SheetError(
            f"{source.path}, row {number + 1}: a quotation mark may be left open ({error})"
        ) from None


def _is_remark(row: SheetRow) -> bool:
    """A comment or a ruled line. An id such as #1001 is neither."""
    first, *others = map(str, row.filled)
    ruled = "---" in first and not "".join([first, *others]).strip("-:=+ ")
    return ruled or (not others and _COMMENT.match(first) is not None)
