"""Long-term correction of wind measurements.

Names load on first use, so that importing longwind does not import NumPy or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from longwind.errors import InputError
from longwind.version import __version__

if TYPE_CHECKING:
    from longwind.correction.job import correct
    from longwind.correction.result import Result
    from longwind.correction.validation import validate
    from longwind.measurements.frames import read_measurements
    from longwind.methods import METHODS

__all__ = [
    "METHODS",
    "InputError",
    "Result",
    "__version__",
    "correct",
    "read_measurements",
    "validate",
]

_HOMES = {
    "METHODS": "methods",
    "Result": "correction.result",
    "correct": "correction.job",
    "read_measurements": "measurements.frames",
    "validate": "correction.validation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'longwind' has no attribute {name!r}")
    return getattr(import_module(f"longwind.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
