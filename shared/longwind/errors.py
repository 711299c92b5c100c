"""The errors that longwind raises. Each message names the cause and the mend."""

from collections.abc import Iterator


class InputError(ValueError):
    """The input cannot give a result."""


class StorageError(RuntimeError):
    """A lake is damaged, out of reach or being written, or a provider or the service has failed."""


class ProviderError(StorageError):
    """A provider of reanalysis has failed, and the lake has no copy to use."""


class DiskFullError(StorageError):
    """A disk has no room left."""


def with_causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield the error, and then each one that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
