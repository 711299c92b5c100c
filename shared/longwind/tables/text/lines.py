"""A text's lines, held in one buffer.

A list of strings would take three times the memory, and a loop over it longer than the parsing.
"""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from longwind.wind.arrays import Bools, Ints

# The header is first searched for in this many lines.
HEAD_LINES = 2000
_LONGEST_HEADER = 30_000
# A record starts with a number or a date, or with a name that is followed by several of them.
_LIKE_A_RECORD = re.compile(r"\W{0,3}\d|[^:]{1,80}?[,;\t| ]\W?\d.*[,;\t| ]\W?\d")
_BLOCK_LINES = 4096
_BLOCK_BYTES = 1 << 20


class Lines:
    """The lines of a text or of UTF-8 bytes, indexed like `text.split("\\n")`.

    `skips` takes a column's name, and returns whether its values will never be needed.
    """

    def __init__(self, text: str | bytes, skips: Callable[[str], bool] | None = None) -> None:
        self.skips = skips or (lambda _: False)
        self._data = text if isinstance(text, bytes) else text.encode(errors="replace")
        self._bytes = np.frombuffer(self._data, np.uint8)
        breaks = [
            first + np.flatnonzero(self._bytes[first : first + _BLOCK_BYTES] == ord("\n"))
            for first in range(0, len(self._data), _BLOCK_BYTES)
        ]
        self._starts = np.concatenate([[-1], *breaks, [len(self._data)]]) + 1

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1] - 1].decode()

    def head(self, count: int) -> list[str]:
        return [self[index] for index in range(min(count, len(self)))]

    @cached_property
    def first_lines(self) -> list[str]:
        """The first lines, extended until they include some records."""
        head = self.head(HEAD_LINES)
        while len(head) < min(len(self), _LONGEST_HEADER):
            if sum(bool(_LIKE_A_RECORD.match(line)) for line in head[-100:]) >= 20:
                break
            head = self.head(2 * len(head))
        return head

    def counts(self, char: str) -> Ints:
        """Count an ASCII character in each line."""
        counts = []
        for first in range(0, len(self), _BLOCK_LINES):
            edges = self._starts[first : first + _BLOCK_LINES + 1]
            # One byte is appended, because the last line has no line end and may be empty.
            found = np.append(self._bytes[edges[0] : edges[-1]] == ord(char), False)
            counts.append(np.add.reduceat(found, edges[:-1] - edges[0], dtype=np.int32))
        return np.concatenate(counts, dtype=np.int64)

    def has_at(self, position: int, chars: str) -> Bools:
        """Return whether each line's byte at this position is one of these ASCII characters."""
        at = self._starts[:-1] + position
        found = np.isin(np.arange(256), list(chars.encode()))[self._bytes.take(at, mode="clip")]
        return found & (at < self._starts[1:] - 1)

    def joined(self, first: str, indices: Ints) -> bytes:
        """Join a first line and the lines at these ascending indices."""
        runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
        data, starts = memoryview(self._data), self._starts
        below = (data[starts[each[0]] : starts[each[-1] + 1] - 1] for each in runs)
        return b"\n".join([first.encode(), *below])
