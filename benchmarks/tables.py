"""Printing figures."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def over_sites(values: ArrayLike, digits: int = 2) -> str:
    """Format the mean of the sites' figures, with their standard deviation."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    return f"{known.mean():.{digits}f} ± {known.std(ddof=1):.{digits}f}" if len(known) > 1 else "–"
