"""The look that all figures share, and their way into a page."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from longwind.wind.arrays import Times

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SITE = "#c8501e"
LONG_TERM = "#1f5c8b"
GREY = "#8a939b"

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
    "svg.fonttype": "none",
    "svg.hashsalt": "longwind",  # so that the same result gives the same bytes
}
_drawing = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    import matplotlib as mpl

    # Matplotlib's settings are the whole process's, so threads take turns.
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The browser sets the text, in fonts that matplotlib need not have.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def data_url(figure: "Figure") -> str:
    """The figure as the `src` of an image, so that the page is one file."""
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def times(stamps: list[str]) -> Times:
    """A document's stamps or months."""
    return np.array([stamp.removesuffix("Z") for stamp in stamps], dtype="datetime64[s]")


def label(text: str) -> str:
    """A user's text, short and printable."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    return printable if len(printable) <= 34 else f"{printable[:16]}…{printable[-17:]}"
