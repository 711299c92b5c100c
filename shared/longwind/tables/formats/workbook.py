"""Excel and OpenDocument workbooks. The largest sheet is read as a delimited table."""

import datetime
import io
import re
import zipfile

from longwind.documents.notices import Notice, notice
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


def largest_sheet(source: SourceFile) -> tuple[str, tuple[Notice, ...]]:
    """Return the largest sheet as tab-separated text, and a notice if other sheets may matter."""
    from python_calamine import CalamineWorkbook

    _check_size(source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    sheets = [book.get_sheet_by_name(name, load_merged_cells=False) for name in book.sheet_names]
    sheet = max(sheets, key=lambda each: each.height * each.width)
    text = "".join("\t".join(map(_text, row)) + "\n" for row in sheet.to_python())
    others = [s.name for s in sheets if s is not sheet and s.height > sheet.height / 10]
    if others:
        return text, (
            notice(
                "sheets-unread",
                f"{source.name}: read the largest sheet, {sheet.name!r}, and not "
                f"{', '.join(others)}. To use those, save each as a file of its own.",
            ),
        )
    return text, ()
