"""Turn a file's bytes into text."""

import codecs
import io
import re

import chardet

from longwind.errors import InputError
from longwind.tables.files import Source

# One Windows code page for each script. A header's few accents cannot tell the Latin ones apart.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be"),
    *("cp1252", "cp1251", "cp1253", "cp932", "cp949", "gb18030"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1b-\x1f]")
# Unusual spaces become plain ones, and invisible characters and a logger's padding go.
_IN_TABLES = dict.fromkeys("\u00a0\u202f\u2009", " ") | dict.fromkeys("\ufeff\u200b\x00\x1a", "")


def decode(data: bytes) -> str:
    """Return the text, in the encoding that chardet finds."""
    data = data.removeprefix(codecs.BOM_UTF8)
    # Plain lines are no evidence, and among thousands of them a header's accents would be lost.
    sample = b"".join(line for line in io.BytesIO(data) if not line.isascii())
    found = chardet.detect(sample, include_encodings=_ENCODINGS)
    return data.decode(found["encoding"] or "utf-8", errors="replace")


def table_text(source: Source) -> str:
    """Return a table's text, with plain spaces and with `\\n` for line ends."""
    text = decode(source.data)
    for unusual, plain in _IN_TABLES.items():
        text = text.replace(unusual, plain)
    head = text[:4000]
    if len(_CONTROL.findall(head)) > 0.02 * len(head):
        raise InputError(
            f"{source.name} is a binary file of a kind that longwind does not read. "
            "Export it as text (CSV), Excel, Parquet or NetCDF."
        )
    if not text or text.isspace():
        raise InputError(f"{source.name} is empty. Check the export, or copy the file again.")
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
