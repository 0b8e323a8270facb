"""Reading xlsx workbooks. openpyxl is optional, so it is imported only on demand."""

from __future__ import annotations

import datetime as dt
import hashlib
import io
import os
import re
import warnings
import zipfile
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fragvrp.io.files import AnyPath
from fragvrp.io.sheets.sheet import Cell, Sheet, SheetError, SheetRow, readings
from fragvrp.io.text.source import Source, read_bytes
from fragvrp.model.limits import MAX_FILE_BYTES

_LONGEST_TIME = 59  # days; a "date" this soon after the workbook's day zero is a time past 24:00


@dataclass(frozen=True)
class Workbook:
    path: str
    sheets: list[Sheet]  # those that are not hidden
    sha256: str

    @property
    def name(self) -> str:
        return Path(self.path).stem


def open_file(path: AnyPath) -> Source | Workbook:
    """A workbook or a text, whichever the content shows."""
    raw = read_bytes(path)
    if raw.startswith(b"PK"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if "xl/workbook.xml" in archive.namelist():
                if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
                    raise SheetError(
                        f"{path}: unpacked, the workbook is larger than the limit of "
                        f"{MAX_FILE_BYTES // 2**20} MiB"
                    )
                name = os.fspath(path)
                return Workbook(name, _sheets(name, raw), hashlib.sha256(raw).hexdigest())
    return Source.of(path, raw)


def sheets_of(file: Source | Workbook) -> list[Sheet]:
    return file.sheets if isinstance(file, Workbook) else readings(file)


def require_openpyxl(path: AnyPath) -> None:
    if find_spec("openpyxl") is None:
        raise SheetError(f"{path}: an xlsx file needs openpyxl: pip install openpyxl, or use CSV")


def _sheets(path: str, raw: bytes) -> list[Sheet]:
    require_openpyxl(path)
    import openpyxl

    try:
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions
            closing(openpyxl.load_workbook(io.BytesIO(raw), True, data_only=True)) as book,
        ):
            return [
                Sheet(path, _rows(sheet, book.epoch).__iter__, sheet.title)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            ]
    except MemoryError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SheetError(f"{path}: the workbook is damaged ({error!s:.80})") from None


def _rows(sheet: Any, epoch: dt.datetime) -> list[SheetRow]:
    sheet.reset_dimensions()  # some programs state too small a range
    rows = (
        SheetRow(number, [_cell(cell, epoch) for cell in cells])
        for number, cells in enumerate(sheet.iter_rows(), 1)
    )
    return [row for row in rows if row.filled]


def _cell(cell: Any, epoch: dt.datetime) -> Cell:
    """What the cell shows, as far as that bears on its meaning."""
    from openpyxl.utils.datetime import to_excel

    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).strip()
    if isinstance(value, int | float):
        if re.fullmatch("00+", cell.number_format) and value == int(value):
            return str(int(value)).zfill(len(cell.number_format))
        return str(value) if abs(value) >= 1e15 else float(value)
    days = to_excel(value, epoch)  # type: ignore[no-untyped-call]
    if days <= _LONGEST_TIME:
        minutes, seconds = divmod(round(abs(days) * 86400), 60)
        return f"{'-' * (days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if days == int(days) and "h" not in cell.number_format.lower():
        return f"{value:%Y-%m-%d}"
    return f"{value + dt.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
