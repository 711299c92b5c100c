"""The style of the figures that are saved as images: the maps and those of `validate`."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ec",
    "legend.frameon": False,
    "date.converter": "concise",
    "figure.constrained_layout.use": True,
    "text.parse_math": False,  # a $ in a column's name is text
}
_drawing = threading.RLock()


@contextmanager
def figure_style() -> Iterator[None]:
    import matplotlib as mpl

    # Matplotlib's settings are global, so only one thread may draw at a time.
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
