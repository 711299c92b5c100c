"""The size limits of the readers, which are checked before time or memory is spent."""

from longwind.errors import InputError

MAX_BYTES = 1_000_000_000  # all of a mast's files together, after unpacking
MAX_CELLS = 100_000_000  # in a workbook's sheet, a Parquet file or a NetCDF file
MAX_COLUMNS = 2000
MAX_FILES = 20_000
MAX_ZIP_DEPTH = 5  # zips inside zips
MAX_PERIODS = 50_000  # rows in a table of exclusions or adjustments


def check_count(name: str, files: int) -> None:
    if files > MAX_FILES:
        raise InputError(
            f"{name}: over the limit of {MAX_FILES:,} files. Combine them into fewer files."
        )


def check_bytes(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: the data unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB. "
            "Export 10-minute means, or only the wind and temperature columns."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name}: {columns} columns is over the limit of {MAX_COLUMNS}. "
            "Export only the wind and temperature columns, with one row for each time."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name}: {rows} rows of {columns} columns is over the limit of {MAX_CELLS} values. "
            "Export 10-minute means, or only the wind and temperature columns."
        )
