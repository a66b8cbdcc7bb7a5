"""Run tasks in this process or in several, with a bounded amount of work in flight."""

import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from types import ModuleType
from typing import TypeVar

from qifkg.errors import StoreError
from qifkg.platforms import worker_count

Task = TypeVar("Task")
Result = TypeVar("Result")

#: Starting a worker costs about as much as this many bytes of XML.
_WORTH_WORKERS = 1 << 20

_hiding_main = threading.Lock()


class Pool:
    """Worker processes on this machine, started when they are first worth it."""

    #: Whether a worker can read the store's files, so that a task need not carry them.
    shares_disk = True

    def __init__(self, jobs: int) -> None:
        self.jobs = worker_count(jobs)
        self._executor: Executor | None = None

    def is_worth_it(self, size: int, count: int) -> bool:
        """Whether to use the workers for `count` files of `size` bytes in all."""
        return self.jobs > 1 and count > 1 and size >= _WORTH_WORKERS

    def map(
        self, work: Callable[[Task], Result], tasks: Iterable[Task], size: int, count: int
    ) -> Iterator[Result]:
        """Results in the order of the tasks, which are taken only as workers come free."""
        if not self.is_worth_it(size, count):
            yield from map(work, tasks)
            return
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(self._submit(work, task))
            if len(running) > 2 * self.jobs:
                yield self._result(running.popleft())
        while running:
            yield self._result(running.popleft())

    def _submit(self, work: Callable[[Task], Result], task: Task) -> Future[Result]:
        if self._executor is None:
            self._executor = self.start()
        try:
            with _interrupts_held(), _main_module_hidden():
                return self._executor.submit(work, task)
        except BrokenExecutor as error:
            raise self.failure(error) from None

    def _result(self, future: Future[Result]) -> Result:
        try:
            return future.result()
        except self.fatal as error:
            raise self.failure(error) from None

    @property
    def fatal(self) -> tuple[type[BaseException], ...]:
        """What is raised when the workers, and not a task, have failed."""
        return (BrokenExecutor,)

    def failure(self, error: BaseException) -> StoreError:
        return StoreError(
            "a worker process died, perhaps for lack of memory; run the command again with --jobs 1"
        )

    def start(self) -> Executor:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # Windows can only spawn, and a fork would inherit the threads of the open index.
        return ProcessPoolExecutor(self.jobs, get_context("spawn"), follow_parent)

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker that starts meanwhile inherits this, and so is not hit before it can ignore them."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A worker that starts meanwhile does not run the caller's script, which may have no guard."""
    with _hiding_main:
        main = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main


def follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end this worker if the parent is killed."""
    import os
    from multiprocessing import parent_process

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
