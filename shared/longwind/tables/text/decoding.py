"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import io
import re
from dataclasses import replace

import numpy as np

from longwind.errors import InputError
from longwind.tables.files import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
_BLOCK_BYTES = 1 << 18
_SPACES = str.maketrans("\u00a0\u202f\u2009", "   ", "\ufeff\u200b\x00\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for zeros, others, encoding in ((head[1::2], head[::2], "le"), (head[::2], head[1::2], "be")):
        if zeros.count(0) > 0.8 * len(zeros) and others.count(0) < 0.1 * len(others):
            return f"utf-16-{encoding}"
    if data.removeprefix(codecs.BOM_UTF8).isascii():
        return "utf-8-sig"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8-sig"


def _code_page(data: bytes) -> str:
    """Western Windows, unless whole words lie outside ASCII. A few accents or a ° give a detector
    too little to go on, and only the header's text depends on the choice.
    """
    head = data[:20000]
    as_utf8 = head.decode("utf-8", "replace")
    if sum(not char.isascii() for char in as_utf8) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte
    if not re.search(rb"[\x80-\xff]{4}", head) or b"\0" in head:
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
    best = from_bytes(lines, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be", "utf_32"]).best()
    return best.encoding if best else "cp1252"


def _has_lone_return(data: bytes) -> bool:
    """Line ends as on an old Mac."""
    codes = np.frombuffer(data, np.uint8)
    for first in range(0, len(data) if b"\r" in data else 0, _BLOCK_BYTES):
        block = codes[first : first + _BLOCK_BYTES + 1]
        if ((block[:-1] == ord("\r")) & (block[1:] != ord("\n"))).any():
            return True
    return data.endswith(b"\r")


def as_utf8(source: Source) -> str | bytes:
    """As `decode`; or the bytes themselves where they are plain ASCII, which spares two copies."""
    data = source.data.removeprefix(codecs.BOM_UTF8)
    is_plain = data.isascii() and b"\0" not in data and b"\x1a" not in data
    if is_plain and not _has_lone_return(data):
        decode(replace(source, data=data.lstrip()[:4000] if data[:1].isspace() else data[:4000]))
        return data
    return decode(source)


def decode(source: Source) -> str:
    """The text, with `\\n` for line ends."""
    text = source.data.decode(_encoding(source.data), errors="replace")
    head = text[:4000].rstrip("\x00")
    if len(_CONTROL.findall(head)) > 0.02 * len(head):
        raise InputError(
            f"{source.name} is a binary file of a kind that longwind does not read. "
            "Export it as text (CSV), Excel, Parquet or NetCDF."
        )
    if not text.isascii() or "\x00" in text or "\x1a" in text:
        for odd, plain in _SPACES.items():
            text = text.replace(chr(odd), chr(plain) if plain else "")
    if not text or text.isspace():
        raise InputError(f"{source.name} is empty. Check the export, or copy the file again.")
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
