"""The look of the figures that are picture files: the maps, and `validate`'s."""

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
def house_style() -> Iterator[None]:
    import matplotlib as mpl

    # Matplotlib's settings are the whole process's, so threads take turns.
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
