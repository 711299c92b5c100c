"""How each study is shown. Its namesake here has `words`, `tables` and `draw`, which take the
study's document, so that the terminal and the page say the same.
"""

from importlib import import_module
from typing import Any

from longwind.studies import REGISTRY


def section_of(study: str) -> Any:
    return import_module(f"{__name__}.{REGISTRY[study].module}")
