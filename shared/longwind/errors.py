"""The errors that longwind raises. Each message names the cause and the fix."""

from collections.abc import Iterator

from longwind.messages import Message, Text


class LongwindError(Exception):
    """`str(error)` names options by their keywords, and `message` holds them as data."""

    def __init__(self, message: Text) -> None:
        super().__init__(str(message))
        self.message = Message.of([message])


class InputError(LongwindError, ValueError):
    """The input cannot give a result."""


class StorageError(LongwindError, RuntimeError):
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
