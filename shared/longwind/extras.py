"""Packages that only some uses need."""

from importlib import import_module
from typing import Any

from longwind.errors import InputError


def optional(module: str, extra: str) -> Any:
    """The module, or an error that gives the command to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"This needs the package {module.split('.')[0]}. Install it with "
            f"pip install '.[{extra}]' in longwind's folder."
        ) from None
