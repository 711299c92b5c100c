"""Long-term correction of wind measurements.

Names load on first use, so that importing longwind does not import NumPy or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from longwind.errors import InputError, StorageError
from longwind.version import __version__

if TYPE_CHECKING:
    from longwind.client import Client
    from longwind.correction.job import correct
    from longwind.correction.result import Result
    from longwind.correction.study import study
    from longwind.correction.validation import validate
    from longwind.lake.extraction import extract
    from longwind.lake.lazy import open_archive
    from longwind.measurements.frames import read_measurements
    from longwind.methods import METHODS
    from longwind.portfolio.running import batch
    from longwind.report.folder import write_results
    from longwind.studies import STUDIES

__all__ = [
    "METHODS",
    "STUDIES",
    "Client",
    "InputError",
    "Result",
    "StorageError",
    "__version__",
    "batch",
    "correct",
    "extract",
    "open_archive",
    "read_measurements",
    "study",
    "validate",
    "write_results",
]

_HOMES = {
    "METHODS": "methods",
    "STUDIES": "studies",
    "Client": "client",
    "Result": "correction.result",
    "batch": "portfolio.running",
    "correct": "correction.job",
    "extract": "lake.extraction",
    "open_archive": "lake.lazy",
    "read_measurements": "measurements.frames",
    "study": "correction.study",
    "validate": "correction.validation",
    "write_results": "report.folder",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'longwind' has no attribute {name!r}")
    return getattr(import_module(f"longwind.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
