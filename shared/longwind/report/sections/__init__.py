"""How each study is presented.

A study's module here has the functions `paragraphs`, `tables` and `draw`. Each takes the study's
document, so that the terminal and the report say the same.
"""

from importlib import import_module
from typing import Any

from longwind.studies import REGISTRY


def section_of(study: str) -> Any:
    return import_module(f"{__name__}.{REGISTRY[study].module}")
