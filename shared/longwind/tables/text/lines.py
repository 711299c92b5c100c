"""A text's lines, held as one buffer. A list of them would take three times the memory, and a loop
over it longer than the parsing.
"""

import numpy as np

from longwind.wind.arrays import Bools, Ints, runs

# A table's layout is judged on so many lines.
HEAD_LINES = 2000
_BLOCK_LINES = 4096


class Lines:
    """As `text.split("\\n")`."""

    def __init__(self, text: str) -> None:
        self._data = text.encode(errors="replace")
        self._bytes = np.frombuffer(self._data, np.uint8)
        breaks = np.flatnonzero(self._bytes == ord("\n"))
        self._starts = np.concatenate([[-1], breaks, [len(self._data)]]) + 1

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        return self._data[self._starts[index] : self._starts[index + 1] - 1].decode()

    def head(self, count: int = HEAD_LINES) -> list[str]:
        return self._data[: self._starts[min(count, len(self))] - 1].decode().split("\n")

    def counts(self, char: str) -> Ints:
        """How often an ASCII character is in each line."""
        counts = []
        for first in range(0, len(self), _BLOCK_LINES):
            edges = self._starts[first : first + _BLOCK_LINES + 1]
            found = np.flatnonzero(self._bytes[edges[0] : edges[-1]] == ord(char))
            counts.append(np.diff(np.searchsorted(found, edges - edges[0])))
        return np.concatenate(counts)

    def has_at(self, place: int, chars: str) -> Bools:
        """Whether each line's byte at this place is one of these ASCII characters."""
        at = self._starts[:-1] + place
        found = np.isin(self._bytes.take(at, mode="clip"), list(chars.encode()))
        return found & (at < self._starts[1:] - 1)

    def joined(self, first: str, kept: Bools) -> bytes:
        """A first line, and the kept ones below it."""
        view = memoryview(self._data)
        spans = zip(*(self._starts[each] for each in runs(kept)), strict=True)
        return b"\n".join([first.encode(), *(view[start : end - 1] for start, end in spans)])
