"""Charts as inline SVG with selectable text.

Importing a plotting library would take longer than all the rest of a report.
"""

SITE = "#c8501e"
LONG_TERM = "#1f5c8b"
GREY = "#77828b"
BLACK = "#1d252c"
PALETTE = (LONG_TERM, SITE, "#2e8b57", "#8856a7", "#b8860b", "#17a2cf", "#d6508b", GREY)


def colour_of(number: int) -> str:
    return PALETTE[number % len(PALETTE)]
