"""What the last job read, kept for the next: a worker's jobs and a portfolio's sites often share
their files. Each kind of thing is kept once, so this holds no more than one job's inputs.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from longwind.disk import sha256_of
from longwind.outputs.listing import input_files

T = TypeVar("T")
# By its kind, each thing and what it was made from.
Memory = dict[Hashable, tuple[object, Any]]
_MEMORY: ContextVar[Memory | None] = ContextVar("memory", default=None)


def content_of(value: Any) -> Any:
    """With files by name and bytes, and not by place or age."""
    if isinstance(value, list | tuple):
        return [content_of(each) for each in value]
    if isinstance(value, dict):
        return {name: content_of(each) for name, each in value.items()}
    if not isinstance(value, Path):
        return value
    files = [each.path for each in input_files([value])]
    return {file.relative_to(value.parent).as_posix(): sha256_of(file) for file in files}


@contextmanager
def remembering(memory: Memory) -> Iterator[None]:
    token = _MEMORY.set(memory)
    try:
        yield
    finally:
        _MEMORY.reset(token)


def remembered(kind: Hashable, inputs: object, make: Callable[[], T]) -> T:
    """`inputs` are all that `make` depends on. Outside `remembering`, nothing is kept."""
    if (memory := _MEMORY.get()) is None:
        return make()
    inputs, known = content_of(inputs), memory.get(kind)
    if known is not None and known[0] == inputs:
        return known[1]
    del known
    memory.pop(kind, None)  # before the new one takes its room
    memory[kind] = inputs, (made := make())
    return made


def forget() -> None:
    if memory := _MEMORY.get():
        memory.clear()
