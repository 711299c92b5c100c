"""The manual's pages, and the examples in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_BLOCK = re.compile(r"(<!-- not run -->\n)?```(\w+)\n(.*?)```", re.S)


def examples_in(page):
    """Return the language and the text of each code block that should run."""
    return [(kind, text) for off, kind, text in _BLOCK.findall(page.read_text("utf-8")) if not off]
