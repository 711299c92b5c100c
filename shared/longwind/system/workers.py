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
from longwind.system.extras import import_optional

T = TypeVar("T")

# Each task holds some tens of MB, so this bounds the memory on a large machine too.
_MAX_THREADS = 8


# A callback that takes the number of finished tasks and the total.
Progress = Callable[[int, int], None]
# Creates a progress callback with the given title. The command line sets one that draws a bar.
ProgressFactory = Callable[[str], AbstractContextManager[Progress | None]]
PROGRESS_FACTORY: ContextVar[ProgressFactory] = ContextVar(
    "progress", default=lambda _: nullcontext()
)


@contextmanager
def progress_callback(title: str) -> Iterator[Progress]:
    """Create a progress callback for slow work deep inside a job."""
    with PROGRESS_FACTORY.get()(title) as progress:
        yield progress or (lambda *_: None)


def _call(task: Callable[[], T]) -> T:
    return task()


@dataclass(frozen=True)
class Workers:
    """Runs tasks in parallel.

    A task may run twice, for example if its worker dies, so it must write the same bytes each time.
    """

    scheduler: str | None = None  # a cluster's address
    progress: Progress | None = None
    threads: int | None = None

    @property
    def concurrency(self) -> int:
        return self.threads or min(_MAX_THREADS, os.cpu_count() or 1)

    def run(
        self, tasks: Sequence[Callable[[], T]], if_killed: Callable[[int], T] | None = None
    ) -> list[T]:
        """Run the tasks and return their results in order.

        If a task repeatedly kills its worker, its result is `if_killed(index)`.
        """
        done = count(1)

        def report_progress(*_: object) -> None:
            if self.progress:
                self.progress(min(next(done), len(tasks)), len(tasks))

        if self.scheduler is not None:
            return _on_cluster(self.scheduler, tasks, report_progress, if_killed)
        if len(tasks) <= 1:
            return [task() for task in tasks]
        from dask.threaded import get

        graph = {f"task-{index}": (task,) for index, task in enumerate(tasks)}
        callbacks = [(None, None, None, report_progress, None)]
        return list(get(graph, list(graph), num_workers=self.concurrency, callbacks=callbacks))

    def run_in_processes(
        self, tasks: Sequence[Callable[[], T]], if_killed: Callable[[int], T]
    ) -> list[T]:
        """Run tasks that each need their own Python process, such as corrections."""
        if self.scheduler is not None or min(self.concurrency, len(tasks)) <= 1:
            return self.run(tasks, if_killed)
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        from loky import BrokenProcessPool, ProcessPoolExecutor

        # Each process is a pool of its own, so one that is killed takes only its task with it.
        # The timeout ends an idle process whose parent was killed.
        new_pool = partial(ProcessPoolExecutor, 1, timeout=30)
        idle: SimpleQueue[ProcessPoolExecutor] = SimpleQueue()
        pools = [new_pool() for _ in range(self.concurrency)]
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
    report_progress: Callable[[], None],
    if_killed: Callable[[int], T] | None,
) -> list[T]:
    distributed = import_optional("distributed", "cluster")
    try:
        client = distributed.Client(address, set_as_default=False, timeout=15)
    except (OSError, ValueError) as error:
        raise StorageError(
            Message("Cannot reach {scheduler:{}} ({}). Check its address.", address, error)
        ) from None
    with client:
        index_of = {each: i for i, each in enumerate(client.map(_call, list(tasks), pure=False))}
        results: dict[int, T] = {}
        for future in distributed.as_completed(index_of, loop=client.loop):
            try:
                results[index_of[future]] = future.result()
            except distributed.KilledWorker as error:
                if if_killed is None:
                    raise StorageError(
                        f"One task kept killing its worker ({error}). Give the workers more memory."
                    ) from None
                results[index_of[future]] = if_killed(index_of[future])
            # Otherwise a worker that dies later would have its finished tasks run again.
            future.release()
            report_progress()
        return [results[index] for index in range(len(tasks))]
