"""Packages that only some uses need."""

import re
import sys
from importlib import import_module
from typing import Any

from longwind.errors import InputError


def _requirements(extra: str) -> list[str]:
    """The extra's own packages, since longwind may have come from a file that is gone by now."""
    from importlib import metadata

    try:
        listed = metadata.requires("longwind") or []
    except metadata.PackageNotFoundError:  # run from its folder, and not installed
        return [f".[{extra}]"]
    return [each.partition(";")[0] for each in listed if re.search(f"extra == .{extra}.", each)]


def optional(module: str, extra: str) -> Any:
    """The module, or an error that gives the command to install it."""
    try:
        return import_module(module)
    except ImportError:
        wanted = " ".join(f'"{each.strip()}"' for each in _requirements(extra))
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        raise InputError(
            f"This needs {module.split('.')[0]}, from the extra longwind[{extra}]. "
            f"Install it with: {python} -m pip install {wanted}"
        ) from None
