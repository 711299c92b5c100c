"""Detecting a file's format from its content, and reading it.

To add a format, put a TOML file in `layouts/`. If it needs code, add a module here and list it in
`_READERS`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from longwind.documents.notices import notice
from longwind.errors import InputError
from longwind.messages import Message
from longwind.tables.files import SourceFile, is_workbook
from longwind.tables.formats import (
    ammonit,
    blocks,
    isd,
    lidar,
    netcdf,
    nrg,
    parquet,
    srw,
    toa5,
    typical_year,
    web_apis,
    windographer,
    windpro,
    workbook,
)
from longwind.tables.formats.layout_files import Layout, built_in
from longwind.tables.table import FileTable
from longwind.tables.text.decoding import table_text, table_utf8
from longwind.tables.text.delimited import lines_of, read_delimited
from longwind.tables.text.lines import Lines

T = TypeVar("T")

# Each module has `matches(first lines)` and `read(lines, name)`.
_READERS = (toa5, nrg, windographer, lidar, ammonit, windpro, srw, isd, web_apis, typical_year)
_HEADER_LINES = 120
_PARQUET = b"PAR1"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_EXPORTERS = {".rld": "SymphoniePRO Desktop", ".rwd": "Symphonie Data Retriever"}
_RLD = b"\x02\x04\x00\x00\x00"


def _read_binary(source: SourceFile, kind: str, read: Callable[[SourceFile], T]) -> T:
    try:
        return read(source)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    # Each library raises its own errors, and a Rust panic is not an Exception.
    except BaseException as error:
        raise InputError(
            f"{source.name} looks like {kind} but cannot be read ({str(error)[:200]}). It may be "
            "truncated or password-protected. Copy or export it again."
        ) from None


def read_text(source: SourceFile) -> str:
    """Return a text file's text or a workbook's cells, for a table that is not numeric."""
    if is_workbook(source.data):
        return next(iter(_read_binary(source, "a workbook", workbook.sheets_of).values()))
    return table_text(source)


def _from_text(lines: Lines, name: str, layout: Layout | None) -> FileTable:
    head = lines.first_lines
    if layout:
        header = layout.header_in(head)
        if layout.header and header is None:
            raise InputError(
                f"{name} has no row with {', '.join(layout.header)}, which its layout expects. "
                "Correct the layout's header."
            )
        return layout.applied_to(read_delimited(lines, name, header))
    for format in _READERS:
        if format.matches(head):
            return format.read(lines, name)
    for layout in built_in():
        header = layout.header_in(head[:_HEADER_LINES])
        if header:
            return layout.applied_to(read_delimited(lines, name, header))
    return blocks.read(lines, name) if blocks.matches(head) else read_delimited(lines, name)


def _from_columns(
    source: SourceFile, layout: Layout | None, position: tuple[float, float] | None
) -> FileTable:
    if source.data.startswith(_PARQUET):
        table = _read_binary(source, "Parquet", parquet.read)
    else:
        table = _read_binary(source, "NetCDF", lambda source: netcdf.read(source, position))
    if not table.columns or not len(table):
        raise InputError(f"{source.name} is empty. Check the export, or copy the file again.")
    layout = layout or next((each for each in built_in() if each.fits(table)), None)
    return layout.applied_to(table) if layout else table


def _from_workbook(
    source: SourceFile, layout: Layout | None, skips: Callable[[str], bool] | None
) -> list[FileTable]:
    sheets = _read_binary(source, "a workbook", workbook.sheets_of)
    tables, notices = list[FileTable](), []
    for sheet, text in sheets.items():
        name = f"{source.name}, sheet {sheet}" if len(sheets) > 1 else source.name
        try:
            table = _from_text(lines_of(text, skips), name, layout)
        except InputError as error:
            if not tables:
                raise
            notices.append(notice("sheets-unread", Message("Skipped a sheet. {}", error.message)))
            continue
        format = "workbook" if table.format == "delimited text" else table.format
        tables.append(replace(table, format=format))
    return [replace(tables[0], notices=(*tables[0].notices, *notices)), *tables[1:]]


def read_table(source: SourceFile) -> FileTable:
    """Read the table in a file of any format, or in a workbook's largest sheet."""
    return read_tables(source)[0]


def read_tables(
    source: SourceFile,
    layout: Layout | None = None,
    position: tuple[float, float] | None = None,
    skips: Callable[[str], bool] | None = None,
) -> list[FileTable]:
    """Read a file's table, or one for each sheet of a workbook, with the largest first.

    `position` selects a grid's node. In a text file, the columns for whose names `skips` is true
    are left blank.
    """
    if source.data.startswith((_PARQUET, *_NETCDF)):
        return [_from_columns(source, layout, position)]
    if is_workbook(source.data):
        return _from_workbook(source, layout, skips)
    try:
        return [_from_text(lines_of(table_utf8(source), skips), source.name, layout)]
    except InputError:
        suffix = ".rld" if source.data.startswith(_RLD) else source.name[-4:].lower()
        if suffix not in _EXPORTERS:
            raise
    raise InputError(
        f"{source.name} is NRG's encrypted raw file, which only NRG's software can open. "
        f"Export it as text with {_EXPORTERS[suffix]}, and pass the .txt file."
    )
