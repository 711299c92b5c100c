"""The errors that longwind raises. Each message names the cause and the fix."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from longwind.messages import Message, Option, Text


class LongwindError(Exception):
    """The base class of longwind's errors.

    `str(error)` names options by their Python keywords. `message` holds them as data, so that the
    command line can show flags instead.
    """

    def __init__(self, message: Text) -> None:
        super().__init__(str(message))
        self.message = Message.of([message])


class InputError(LongwindError, ValueError):
    """Raised when a file or an option cannot give a result. It is a `ValueError`.

    Parameters
    ----------
    message
        What was found, where it was found, and what to do about it.

    Examples
    --------
    >>> import longwind
    >>> try:
    ...     longwind.read_measurements("no-such-file.csv")
    ... except longwind.InputError as error:
    ...     print("no-such-file.csv" in str(error))
    True
    """


class StorageError(LongwindError, RuntimeError):
    """Raised when a lake, a data provider or the service fails. It is a `RuntimeError`.

    A lake may be damaged, unreachable or locked by another writer. Unlike an `InputError`, the same
    call may succeed later.

    Parameters
    ----------
    message
        What failed, and what to do about it.

    Examples
    --------
    >>> import longwind
    >>> issubclass(longwind.StorageError, RuntimeError)
    True
    """


class ProviderError(StorageError):
    """Raised when a reanalysis provider fails and the lake has no copy to use instead."""


class DiskFullError(StorageError):
    """Raised when a disk has no space left."""


def question(finding: Text, answers: Iterable[tuple[Option, str]]) -> InputError:
    """Create the error for an input that could mean several things.

    Each answer is an option with a value that settles the question, and the evidence for it. The
    workbench shows the answers as buttons.
    """
    lines = (
        Message("\n  {}: {}.", replace(option, is_answer=True), evidence)
        for option, evidence in answers
    )
    return InputError(Message.of([finding, *lines]))


def with_causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield the error, and then each one that led to it."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
