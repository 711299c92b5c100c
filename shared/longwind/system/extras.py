"""Packages that only some uses need."""

import re
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from longwind.errors import InputError

_WORKBENCH = ("waitress", "werkzeug", "aws_lambda_powertools", "itsdangerous", "plotly", "psutil")


def _requirements(extra: str) -> list[str]:
    """The extra's own packages, since longwind may have come from a file that is gone by now."""
    from importlib import metadata

    try:
        listed = metadata.requires("longwind") or []
    except metadata.PackageNotFoundError:  # run from its folder, and not installed
        return [f".[{extra}]"]
    return [each.partition(";")[0] for each in listed if re.search(f"extra == .{extra}.", each)]


def _lacking(module: str, extra: str) -> InputError:
    wanted = " ".join(f'"{each.strip()}"' for each in _requirements(extra))
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return InputError(
        f"This needs {module.split('.')[0]}, from the extra longwind[{extra}]. "
        f"Install it with: {python} -m pip install {wanted}"
    )


def optional(module: str, extra: str) -> Any:
    """The module, or an error that gives the command to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise _lacking(module, extra) from None


def need_workbench() -> None:
    """That same error, without importing anything."""
    for module in _WORKBENCH:
        if find_spec(module) is None:
            raise _lacking(module, "workbench")
