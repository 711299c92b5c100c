"""Importing the optional packages of longwind's extras."""

import re
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from longwind.errors import InputError

_WORKBENCH = ("waitress", "werkzeug", "aws_lambda_powertools", "itsdangerous", "plotly", "psutil")


def _requirements(extra: str) -> list[str]:
    """List the extra's packages.

    The user is told to install these and not `longwind[extra]`, because longwind may have been
    installed from a file that no longer exists.
    """
    from importlib import metadata

    try:
        listed = metadata.requires("longwind") or []
    except metadata.PackageNotFoundError:  # longwind runs from a checkout.
        return [f".[{extra}]"]
    return [each.partition(";")[0] for each in listed if re.search(f"extra == .{extra}.", each)]


def _missing_package_error(module: str, extra: str) -> InputError:
    wanted = " ".join(f'"{each.strip()}"' for each in _requirements(extra))
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return InputError(
        f"This needs {module.split('.')[0]}, from the extra longwind[{extra}]. "
        f"Install it with: {python} -m pip install {wanted}"
    )


def import_optional(module: str, extra: str) -> Any:
    """Import a module, or raise an InputError with the command that installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise _missing_package_error(module, extra) from None


def require_workbench() -> None:
    """Raise an InputError if a package of the workbench is missing, without importing any."""
    for module in _WORKBENCH:
        if find_spec(module) is None:
            raise _missing_package_error(module, "workbench")
