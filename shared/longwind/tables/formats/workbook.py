"""Excel and OpenDocument workbooks. Each sheet is read as a delimited table."""

import datetime
import io
import re
import zipfile

from longwind.tables import limits
from longwind.tables.files import SourceFile


def _check_size(source: SourceFile) -> None:
    """Check the size first, since one stray cell far away makes the whole sheet huge."""
    if not source.data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        limits.check_bytes(source.name, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            with archive.open(name) as member:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d+)"', member.read(4096))
            if corner:
                columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
                limits.check_shape(source.name, int(corner[2]), columns)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):  # a time of day that can reach 24:00
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return " ".join(str(cell).replace('"', "").split())


def sheets_of(source: SourceFile) -> dict[str, str]:
    """Return each sheet that may hold records as tab-separated text, with the largest first.

    A much shorter sheet holds notes or a summary, unless it starts as the largest does.
    """
    from python_calamine import CalamineWorkbook

    _check_size(source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    sheets = [book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names]
    sheets.sort(key=lambda each: -each.height * each.width)
    height, first_row = sheets[0].height, sheets[0].to_python(nrows=1)
    return {
        sheet.name: "".join("\t".join(map(_text, row)) + "\n" for row in sheet.to_python())
        for sheet in sheets
        if sheet.height > height / 10 or sheet.to_python(nrows=1) == first_row
    }
