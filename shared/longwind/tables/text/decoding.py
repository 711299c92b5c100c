"""Turn a file's bytes into text."""

import codecs
import io
import re
from functools import partial

import chardet

from longwind.errors import InputError
from longwind.tables.files import SourceFile

# One Windows code page for each script. A header's few accents cannot tell the Latin ones apart.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be"),
    *("cp1252", "cp1251", "cp1253", "cp932", "cp949", "gb18030"),
)
_BLOCK = 1 << 18
_CONTROL = re.compile(b"[\x01-\x08\x0e-\x19\x1b-\x1f]")
# Unusual spaces become plain ones. Invisible characters and a logger's padding are removed.
_REPLACEMENTS = dict.fromkeys("\u00a0\u202f\u2009", " ") | dict.fromkeys("\ufeff\u200b\x00\x1a", "")


def _open(data: bytes, newline: str | None) -> io.TextIOWrapper:
    """Open the bytes as text, in the encoding that chardet finds."""
    file = io.BytesIO(data)
    start = file.seek(len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0)
    # ASCII lines are left out, because thousands of them would outweigh a header's accents.
    sample = b"".join(line for line in file if not line.isascii())
    encoding = chardet.detect(sample, include_encodings=_ENCODINGS)["encoding"]
    file.seek(start)
    return io.TextIOWrapper(file, encoding or "utf-8", errors="replace", newline=newline)


def decode(data: bytes) -> str:
    return _open(data, newline="").read()


def table_utf8(source: SourceFile) -> bytes:
    """Return a table's text in UTF-8, with plain spaces and with `\\n` for line ends."""
    file, written = _open(source.data, newline=None), io.BytesIO()
    # In blocks, so that a large file is not held a third time.
    for block in iter(partial(file.read, _BLOCK), ""):
        for unusual, plain in _REPLACEMENTS.items():
            block = block.replace(unusual, plain)
        written.write(block.encode(errors="replace"))
    text = written.getvalue()
    head = text[:4000]
    if len(_CONTROL.findall(head)) > 0.02 * len(head):
        raise InputError(
            f"{source.name} is a binary file of a kind that longwind does not read. "
            "Export it as text (CSV), Excel, Parquet or NetCDF."
        )
    if not text or text.isspace():
        raise InputError(f"{source.name} is empty. Check the export, or copy the file again.")
    return source.data if text == source.data else text


def table_text(source: SourceFile) -> str:
    return table_utf8(source).decode()
