"""Running many small tasks on threads, in processes, or on a `dask.distributed` cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import TypeVar

from longwind.errors import StorageError
from longwind.messages import Message
from longwind.system.extras import optional

T = TypeVar("T")

# Each task holds some tens of MB, so this bounds the memory on a large machine too.
_MOST_THREADS = 8


Progress = Callable[[int, int], None]
# Gives, for a title, what to tell how much is done and of how much. A command draws a bar with it.
Watcher = Callable[[str], AbstractContextManager[Progress | None]]
WATCHER: ContextVar[Watcher] = ContextVar("watcher", default=lambda _: nullcontext())


@contextmanager
def watched(title: str) -> Iterator[Progress]:
    """Slow work that lies too deep in a job to be handed a bar."""
    with WATCHER.get()(title) as progress:
        yield progress or (lambda *_: None)


def _call(task: Callable[[], T]) -> T:
    return task()


@dataclass(frozen=True)
class Workers:
    """A task may run twice, as when its worker dies, so each writes the same bytes every time."""

    scheduler: str | None = None  # a cluster's address
    progress: Progress | None = None
    threads: int | None = None

    @property
    def at_once(self) -> int:
        return self.threads or min(_MOST_THREADS, os.cpu_count() or 1)

    def run(
        self, tasks: Sequence[Callable[[], T]], if_killed: Callable[[int], T] | None = None
    ) -> list[T]:
        """`if_killed` answers, from its index, for a task that keeps killing its worker."""
        done = count(1)

        def tick(*_: object) -> None:
            if self.progress:
                self.progress(min(next(done), len(tasks)), len(tasks))

        if self.scheduler is not None:
            return _on_cluster(self.scheduler, tasks, tick, if_killed)
        if len(tasks) <= 1:
            return [task() for task in tasks]
        from dask.threaded import get

        graph = {f"task-{index}": (task,) for index, task in enumerate(tasks)}
        callbacks = [(None, None, None, tick, None)]
        return list(get(graph, list(graph), num_workers=self.at_once, callbacks=callbacks))

    def run_in_processes(
        self, tasks: Sequence[Callable[[], T]], if_killed: Callable[[int], T]
    ) -> list[T]:
        """Run tasks that need an interpreter each, such as corrections."""
        if self.scheduler is not None or min(self.at_once, len(tasks)) <= 1:
            return self.run(tasks, if_killed)
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        from loky import BrokenProcessPool, ProcessPoolExecutor

        # Each process is a pool of its own, so one that is killed takes only its task with it.
        # The timeout ends an idle process whose parent was killed.
        new_pool = partial(ProcessPoolExecutor, 1, timeout=30)
        idle: SimpleQueue[ProcessPoolExecutor] = SimpleQueue()
        pools = [new_pool() for _ in range(self.at_once)]
        for pool in pools:
            idle.put(pool)

        def run_one(index: int) -> T:
            pool = idle.get()
            try:
                return pool.submit(tasks[index]).result()
            except BrokenProcessPool:
                pool = new_pool()
                pools.append(pool)
                return if_killed(index)
            finally:
                idle.put(pool)

        try:
            return self.run([partial(run_one, index) for index in range(len(tasks))])
        finally:
            for pool in pools:
                pool.shutdown(kill_workers=True)


def _on_cluster(
    address: str,
    tasks: Sequence[Callable[[], T]],
    tick: Callable[[], None],
    if_killed: Callable[[int], T] | None,
) -> list[T]:
    distributed = optional("distributed", "cluster")
    try:
        client = distributed.Client(address, set_as_default=False, timeout=15)
    except (OSError, ValueError) as error:
        raise StorageError(
            Message("Cannot reach {scheduler:{}} ({}). Check its address.", address, error)
        ) from None
    with client:
        index_of = {each: i for i, each in enumerate(client.map(_call, list(tasks), pure=False))}
        answers: dict[int, T] = {}
        for future in distributed.as_completed(index_of, loop=client.loop):
            try:
                answers[index_of[future]] = future.result()
            except distributed.KilledWorker as error:
                if if_killed is None:
                    raise StorageError(
                        f"One task kept killing its worker ({error}). Give the workers more memory."
                    ) from None
                answers[index_of[future]] = if_killed(index_of[future])
            # Or a worker that dies later would have its finished tasks run again.
            future.release()
            tick()
        return [answers[index] for index in range(len(tasks))]
