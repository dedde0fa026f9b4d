"""Excel and OpenDocument workbooks."""

import io
import struct
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import polars as pl
lazy import fastexcel

from nestchart.errors import InputError
from nestchart.log.repairs import Repairs
from nestchart.readers import limits
from nestchart.readers.bundles import WORKBOOK_PARTS
from nestchart.readers.source import Source
from nestchart.readers.tables import ods, xlsx
from nestchart.readers.tables.names import is_log_header
from nestchart.readers.tables.native import refusing_damage
from nestchart.readers.tables.sheet import Sheet
from nestchart.readers.tables.table import Table, tidied
from nestchart.words import excerpt, listing

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BINARY_EXTENT = b"\x94\x01\x10"
"""Begins the record in which an .xlsb sheet gives its first and last row and column."""

Book = tuple[list[str], Callable[[str], Sheet]]
"""The names of a workbook's sheets, and the function that reads one."""


def matches(source: Source) -> bool:
    """Whether a file begins as a workbook does."""
    return source.head.startswith((_ZIP, _OLD_EXCEL))


def read(source: Source) -> Table:
    """Reads one sheet of a workbook into a table of text."""
    content = source.content()
    repairs = Repairs()
    with refusing_damage("workbook"):
        book = _unzipped(content) if content.startswith(_ZIP) else _excel(content, {})
        name, sheet = _pick_sheet(book, source.options.sheet, repairs)
    header, frame, rows = sheet.under_header(source.options.header_row, repairs)
    found = replace(source.options, sheet=name, header_row=header)
    return Table(frame, pl.Series(rows), found, repairs.done(), tuple(book[0]))


def _unzipped(content: bytes) -> Book:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = WORKBOOK_PARTS & set(archive.namelist())
        if not parts:
            raise InputError("an archive inside another is not opened; unpack the outer one")
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()), len(content))
        if parts == {"content.xml"}:
            sheets = ods.read_sheets(archive)
            return list(sheets), sheets.__getitem__
        _check_binary_sheets(archive)
        extents = xlsx.survey(archive)
        if any(extent.is_scattered for extent in extents.values()):
            content = xlsx.compacted(archive, extents)
        names = xlsx.sheet_parts(archive)
    return _excel(content, {name: extents[p] for name, p in names.items() if p in extents})


def _check_binary_sheets(archive: zipfile.ZipFile) -> None:
    """Refuses an .xlsb sheet that spans far more cells than it can hold."""
    for member in archive.infolist():
        if member.filename.startswith("xl/worksheets/sheet") and member.filename.endswith(".bin"):
            with archive.open(member) as stream:
                extent = stream.read(1000).partition(_BINARY_EXTENT)[2][:16]
            if len(extent) == 16:
                _, bottom, left, right = struct.unpack("<4I", extent)
                limits.check_filled((bottom + 1) * (right - left + 1), member.file_size // 10)


def _excel(content: bytes, extents: Mapping[str, xlsx.Extent]) -> Book:
    book = fastexcel.read_excel(content)

    def load(name: str) -> Sheet:
        cells = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        frame = pl.DataFrame(cells) if cells.height and cells.width else pl.DataFrame()
        extent = extents.get(name, xlsx.Extent())
        rows = np.arange(frame.height)
        columns = np.array([column.absolute_index for column in cells.selected_columns], dtype=int)
        if limits.is_mostly_empty(frame.height * frame.width, sum(c.count() for c in frame)):
            columns = columns[[column.count() > 0 for column in frame]]
            frame = pl.DataFrame([column for column in frame if column.count()])
        frame = tidied(frame)
        if extent.is_scattered:
            rows = np.array(sorted(extent.rows))[rows]
            return Sheet(frame, rows, np.array(sorted(extent.columns))[columns], extent.merges)
        return Sheet(frame, rows + 1, columns + 1, extent.merges)

    return book.sheet_names, load


def _pick_sheet(book: Book, wanted: str, repairs: Repairs) -> tuple[str, Sheet]:
    """The first sheet with a header like a log's; else the longest."""
    names, load = book
    if wanted and wanted not in names:
        raise InputError(f"there is no sheet {excerpt(wanted)}; it has {listing(names)}")
    loaded = ((name, load(name)) for name in ([wanted] if wanted else names))
    sheets = {name: sheet for name, sheet in loaded if sheet.cells.height}
    if not sheets:
        raise InputError("the workbook is empty")
    logs = (
        name
        for name, sheet in sheets.items()
        if any(is_log_header(cells) for _, cells in sheet.head())
    )
    best = next(logs, None) or max(sheets, key=lambda name: sheets[name].cells.height)
    if others := [name for name in sheets if name != best]:
        repairs.add("skipped-sheet", f"{excerpt(others[0])}; --sheet picks one", len(others))
    return best, sheets[best]
