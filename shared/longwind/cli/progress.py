"""What slow work says on standard error: lines, and a bar where that is a terminal."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def printable(text: str) -> str:
    """Text from a file, without the characters that would steer a terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        """To the standard error of the moment, which a bar replaces to stay below its lines."""
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


def show_log() -> None:
    log = logging.getLogger("longwind")
    log.handlers, log.propagate = [_Lines()], False
    log.setLevel(logging.INFO)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives the function to call with how much is done, and of how much."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(title)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
