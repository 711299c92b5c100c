"""File formats, found from the content. One more format is a file here and a line below."""

from collections.abc import Callable
from typing import TypeVar

from longwind.errors import InputError
from longwind.tables.files import Source, is_workbook
from longwind.tables.formats import lidar, netcdf, nrg, parquet, toa5, windographer, workbook
from longwind.tables.table import Table
from longwind.tables.text.decoding import decode
from longwind.tables.text.delimited import read_delimited

T = TypeVar("T")

_BINARY: dict[str, tuple[Callable[[bytes], bool], Callable[[Source], Table]]] = {
    "a workbook": (is_workbook, workbook.read),
    "Parquet": (lambda data: data.startswith(b"PAR1"), parquet.read),
    "NetCDF": (lambda data: data.startswith((b"CDF\x01", b"CDF\x02", b"\x89HDF")), netcdf.read),
}
# Text formats are delimited tables whose headers say more than the common rules can see.
_DIALECTS = (toa5.recognise, nrg.recognise, windographer.recognise, lidar.recognise)
_EXPORTERS = {".rld": "SymphoniePRO Desktop", ".rwd": "Symphonie Data Retriever"}
_RLD = b"\x02\x04\x00\x00\x00"


def _read_binary(source: Source, kind: str, read: Callable[[Source], T]) -> T:
    try:
        return read(source)
    except (InputError, KeyboardInterrupt, SystemExit, ImportError):
        raise
    except BaseException as error:  # each library has its own errors, and Rust's panic is none
        raise InputError(
            f"{source.name} starts as {kind} but cannot be read ({str(error)[:200]}). "
            "It may be cut short or locked: copy or export it again."
        ) from None


def _read_any(source: Source) -> Table:
    for kind, (matches, read) in _BINARY.items():
        if matches(source.data):
            table = _read_binary(source, kind, read)
            if not table.columns or not len(table):
                raise InputError(
                    f"{source.name} is empty. Check the export, or copy the file again."
                )
            return table
    try:
        return read_delimited(decode(source), source.name)
    except InputError:
        suffix = ".rld" if source.data.startswith(_RLD) else source.name[-4:].lower()
        if suffix not in _EXPORTERS:
            raise
    raise InputError(
        f"{source.name} is NRG's encrypted raw file, which only NRG's software can open. "
        f"Export it as text with {_EXPORTERS[suffix]}, and pass the .txt file."
    )


def read_text(source: Source) -> str:
    """A text file's text or a workbook's cells, for a table that is not one of numbers."""
    if is_workbook(source.data):
        return _read_binary(source, "a workbook", workbook.largest_sheet)[0]
    return decode(source)


def read_table(source: Source) -> Table:
    """The table in a file of any format."""
    table = _read_any(source)
    return next((known for recognise in _DIALECTS if (known := recognise(table))), table)
