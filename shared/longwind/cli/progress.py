"""Progress on standard error: log lines, and a progress bar if it is a terminal."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def printable(text: str) -> str:
    """Replace the control characters in a text, so that it cannot manipulate a terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        """Print to the current `sys.stderr`, which a progress bar replaces while it is shown."""
        print(printable(record.getMessage()), file=sys.stderr, flush=True)


def show_log() -> None:
    log = logging.getLogger("longwind")
    log.handlers, log.propagate = [_StderrHandler()], False
    log.setLevel(logging.INFO)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Show a progress bar, and yield a callback that takes the amount done and the total."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(title)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
