"""Long-term correction of wind measurements.

Names load on first use, so that importing longwind does not import NumPy or pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from longwind.errors import InputError, StorageError
from longwind.version import __version__

if TYPE_CHECKING:
    from longwind.client import Client
    from longwind.jobs.correct import correct
    from longwind.jobs.extract import extract
    from longwind.jobs.reading import read_measurements
    from longwind.jobs.result import Result, write_results
    from longwind.jobs.study import study
    from longwind.jobs.validate import validate
    from longwind.lake.extract.xarray_view import open_archive
    from longwind.methods import METHODS
    from longwind.portfolio.running import batch
    from longwind.spec.job import Input
    from longwind.studies import STUDIES

__all__ = [
    "METHODS",
    "STUDIES",
    "Client",
    "Input",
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

_MODULE_OF = {
    "METHODS": "methods",
    "STUDIES": "studies",
    "Client": "client",
    "Input": "spec.job",
    "Result": "jobs.result",
    "batch": "portfolio.running",
    "correct": "jobs.correct",
    "extract": "jobs.extract",
    "open_archive": "lake.extract.xarray_view",
    "read_measurements": "jobs.reading",
    "study": "jobs.study",
    "validate": "jobs.validate",
    "write_results": "jobs.result",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'longwind' has no attribute {name!r}")
    return getattr(import_module(f"longwind.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
