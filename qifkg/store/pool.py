"""Run tasks in this process or in several, with a bounded amount of work in flight."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import TypeVar

from qifkg.errors import StoreError

Task = TypeVar("Task")
Result = TypeVar("Result")

#: Starting a worker costs about as much as this many bytes of XML.
_WORTH_WORKERS = 1 << 20


class Pool:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._executor: Executor | None = None

    def map(
        self, work: Callable[[Task], Result], tasks: Iterable[Task], size: int
    ) -> Iterator[Result]:
        """Results in the order of the tasks, which together read `size` bytes."""
        if self._jobs < 2 or size < _WORTH_WORKERS:
            yield from map(work, tasks)
            return
        running: deque[Future[Result]] = deque()
        try:
            for task in tasks:
                running.append(self._workers().submit(work, task))
                if len(running) > 2 * self._jobs:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except BrokenExecutor:
            raise StoreError(
                "a worker process died, perhaps for lack of memory; "
                "run the command again with --jobs 1"
            ) from None

    def _workers(self) -> Executor:
        if self._executor is None:
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context

            # Windows can only spawn, and a fork would inherit the threads of the open index.
            self._executor = ProcessPoolExecutor(self._jobs, get_context("spawn"), _follow_parent)
        return self._executor

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    import os
    import signal
    import threading
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def batches(sized: Iterable[tuple[Task, int]], limit: int) -> Iterator[list[Task]]:
    """Consecutive things, in groups that end once their sizes reach `limit`."""
    batch: list[Task] = []
    total = 0
    for thing, size in sized:
        batch.append(thing)
        total += size
        if total >= limit:
            yield batch
            batch, total = [], 0
    if batch:
        yield batch
